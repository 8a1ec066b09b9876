import {
  type DocumentNode,
  getNullableType,
  getVariableValues,
  type GraphQLSchema,
  isListType,
  type OperationDefinitionNode,
  print,
} from 'graphql';
import { type ComplexityEstimator, fieldExtensionsEstimator, getComplexity } from 'graphql-query-complexity';
import { RequestError } from '../../domain/errors';
import { MAX_PAGE_SIZE } from '../../loaders/list.loader';
import { LIMITS, overLimit } from './limits';

/** What a list with no `first` and no cost of its own counts as, such as a claim's entries. */
const SHORT_LIST = 5;

const byListSize: ComplexityEstimator = ({ field, args, childComplexity }) => {
  const first: unknown = args.first;
  // A `first` that is out of range gets its own, clearer error; a negative one must not offset other fields.
  if (typeof first === 'number') return 1 + Math.min(Math.max(first, 1), MAX_PAGE_SIZE) * childComplexity;
  return 1 + (isListType(getNullableType(field.type)) ? SHORT_LIST : 1) * childComplexity;
};

const estimators = [fieldExtensionsEstimator(), byListSize];

/** Operations within the limit whatever their variables. */
const alwaysAffordable = new WeakSet<OperationDefinitionNode>();

/** Refuses a valid operation whose cost, the fields that it could return, is past the limit. */
export function checkQueryCost(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Record<string, unknown> = {},
): void {
  if (alwaysAffordable.has(operation)) return;
  const definitions = operation.variableDefinitions ?? [];
  // Execution reports bad variables, and runs nothing.
  if (getVariableValues(schema, definitions, variables, { maxErrors: 1 }).errors) return;

  let cost: number;
  try {
    cost = getComplexity({
      schema,
      query: document,
      operationName: operation.name?.value,
      variables,
      estimators,
    });
  } catch (error) {
    // Such as a null variable in an argument that takes none.
    throw new RequestError('BAD_USER_INPUT', (error as Error).message);
  }
  if (cost > LIMITS.cost)
    throw overLimit('cost', `The query's cost, its fields multiplied by their lists' sizes, is ${cost}`);
  // Only `first`, @skip, @include and a subgraph's representations can change the cost.
  if (!definitions.some(({ type }) => /\b(Int|Boolean|_Any)\b/.test(print(type))))
    alwaysAffordable.add(operation);
}
