import {
  getNamedType,
  type GraphQLInputType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isNonNullType,
} from 'graphql';

/** For each query and mutation, a valid operation that calls it alone. */
export function rootOperations(schema: GraphQLSchema) {
  return [schema.getQueryType()!, schema.getMutationType()!].flatMap((type) =>
    Object.values(type.getFields()).map((field) => {
      const args = required(field.args);
      const selection = isLeafType(getNamedType(field.type)) ? '' : '{ __typename }';
      const operation = `${type.name.toLowerCase()} { ${field.name}${args && `(${args})`} ${selection} }`;
      return { name: field.name, operation };
    }),
  );
}

function sample(type: GraphQLInputType): string {
  const named = getNamedType(type);
  if (isEnumType(named)) return named.getValues()[0].name;
  if (isInputObjectType(named)) return `{ ${required(Object.values(named.getFields()))} }`;
  const times = { Day: '"2027-01-01"', DateTime: '"2027-01-01T00:00:00Z"' };
  return { Int: '1', Points: '1', Boolean: 'true', ...times }[named.name] ?? '"X"';
}

function required(inputs: readonly { name: string; type: GraphQLInputType; defaultValue: unknown }[]) {
  return inputs
    .filter((input) => isNonNullType(input.type) && input.defaultValue === undefined)
    .map((input) => `${input.name}: ${sample(input.type)}`)
    .join(' ');
}
