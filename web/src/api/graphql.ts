import { initGraphQLTada } from 'gql.tada';
import type { introspection } from '../graphql-env';

/** Parses an operation, and infers its result and variables from schema.graphql. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  disableMasking: true;
  scalars: { ID: string; DateTime: string; Day: string; JSON: unknown; Points: number; PointsSum: string };
}>();

export type { ResultOf, VariablesOf } from 'gql.tada';

/** An enum or an input of the schema, by its name. */
export type SchemaType<Name extends Parameters<typeof graphql.scalar>[0]> = ReturnType<
  typeof graphql.scalar<Name>
>;
