import {
  defaultFieldResolver,
  getNamedType,
  getNullableType,
  type GraphQLField,
  type GraphQLSchema,
  isLeafType,
  isListType,
  isNullableType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql';
import { longListCost } from '../../schema/decorators';
import type { Meter, MeteredField } from './meter';

type Field = GraphQLField<unknown, { meter?: Meter } | undefined>;

/** An unpaged list can be ten pages long, so a request loads only one before it waits as a large one. */
const LONG_LIST = 6;

/** Schemas can share fields, and all share those of introspection. */
const metered = new WeakSet<object>();

/** Sends every field through the meter of its execution's context, if that has one. */
export function meterSchema(schema: GraphQLSchema): void {
  for (const field of [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef])
    meterField(field as Field, false);
  for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
    for (const field of Object.values(type.getFields()))
      meterField(field as Field, type === schema.getMutationType());
  }
}

function meterField(field: Field, isMutation: boolean): void {
  const { resolve = defaultFieldResolver, type } = field;
  if (metered.has(resolve)) return;
  const isList = isListType(getNullableType(type));
  const facts: MeteredField = {
    resolve,
    holds: isLeafType(getNamedType(type)) ? 'scalar' : isList ? 'objects' : 'object',
    nullable: isNullableType(type),
    isMutation,
    lists:
      field.extensions.complexity === longListCost
        ? LONG_LIST
        : Number(isList || /^(totalCount|pageInfo)$/.test(field.name)),
  };
  field.resolve = (source, args, context, info) =>
    context?.meter
      ? context.meter.resolve(facts, source, args, context, info)
      : resolve(source, args, context, info);
  metered.add(field.resolve);
}
