import { MapperKind, mapSchema, renameType } from '@graphql-tools/utils';
import { getNamedType, GraphQLSchema, isIntrospectionType, isSpecifiedScalarType } from 'graphql';
import { getMetadataStorage } from 'type-graphql';
import { Role } from '../../domain/actor';

/** A supergraph shares these types with other services, so only the fields named here are put on them. */
const SHARED_TYPES: Partial<Record<string, string[]>> = {
  User: ['id', 'claimableCount', 'rewards', 'claims', 'wallet', 'wallets'],
  Mutation: ['claimRewards', 'claimAllRewards'],
};

/** A field that leads to one of these is left out: the first is the shop's, and the second is for operators. */
const TYPES_LEFT_OUT = ['Order', 'Campaign'];

/** Types that are named after our own mutations cannot collide, so an operation's variables stay as on /graphql. */
const OWN_NAME = /^Claim(All)?Rewards(Input|Payload)$/;

/**
 * The part of the schema that an end user reaches from `User` and from a claim, with no query type. Its resolvers,
 * access rules and costs are the schema's own. Its types get a prefix, since any graph may have a `Wallet`, a
 * `PageInfo` or a `DateTime` that differs from ours.
 */
export function endUserSchema(schema: GraphQLSchema): GraphQLSchema {
  const forOperators = operatorFields();
  const filtered = mapSchema(schema, {
    [MapperKind.OBJECT_FIELD](field, name, typeName) {
      const kept =
        (SHARED_TYPES[typeName]?.includes(name) ?? true) &&
        !TYPES_LEFT_OUT.includes(getNamedType(field.type).name) &&
        !forOperators.has(`${typeName}.${name}`);
      return kept ? field : null;
    },
  });
  // A schema holds only the types that its roots lead to. A claim's payload leads to User.
  return mapSchema(new GraphQLSchema({ mutation: filtered.getMutationType() }), {
    [MapperKind.TYPE](type) {
      const builtIn = isSpecifiedScalarType(type) || isIntrospectionType(type);
      const keepsName = builtIn || type.name in SHARED_TYPES || OWN_NAME.test(type.name);
      return keepsName ? type : renameType(type, `Claimbox${type.name}`);
    },
  });
}

/** The fields below the roots whose `@Authorized` rule keeps end users out, as `Type.field`. */
function operatorFields(): Set<string> {
  const { authorizedFields, fieldResolvers, objectTypes, resolverClasses } = getMetadataStorage();
  const rules = authorizedFields.filter(({ roles }) => !roles.includes(Role.User));
  return new Set(
    rules.flatMap(({ target, fieldName }) => {
      const resolver = fieldResolvers.find((one) => one.target === target && one.methodName === fieldName);
      const owner =
        (resolver && resolverClasses.find((one) => one.target === target)?.getObjectType()) ?? target;
      const type = objectTypes.find((one) => one.target === owner);
      return type ? `${type.name}.${resolver?.schemaName ?? fieldName}` : [];
    }),
  );
}
