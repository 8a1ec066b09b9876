import {
  type DocumentNode,
  type ExecutionArgs,
  getOperationAST,
  GraphQLError,
  type GraphQLFormattedError,
  NoSchemaIntrospectionCustomRule,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { RequestError } from '../../domain/errors';
import type { Logger } from '../../runtime/log';
import type { Context } from '../../resolvers/context';
import { presentError } from '../error-masking';
import type { Gateway } from '../gateway';
import { checkQueryCost } from '../limits/query-cost';
import { checkQueryShape } from '../limits/query-shape';

const MAX_OPERATIONS = 20;

/** Puts an operation through the checks that it would meet over HTTP, where Apollo and its plugin run them. */
export function prepareOperation(
  { schema, app }: Gateway,
  contextValue: Context,
  { query, operationName, variables }: SubscribePayload,
  /** On its connection, itself included. */
  openOperations: number,
): ExecutionArgs | GraphQLError[] {
  try {
    if (openOperations > MAX_OPERATIONS) {
      const message = `This connection has too many operations open: the limit is ${MAX_OPERATIONS}.`;
      throw new RequestError('BAD_USER_INPUT', message, { limit: 'socketOperations', max: MAX_OPERATIONS });
    }
    checkQueryShape(query);
    const document = parseQuery(query);
    const rules = app.config.INTROSPECTION
      ? specifiedRules
      : [...specifiedRules, NoSchemaIntrospectionCustomRule];
    const invalid = validate(schema, document, rules);
    if (invalid.length > 0) return invalid.map((error) => withCode(error, 'GRAPHQL_VALIDATION_FAILED'));
    const operation = getOperationAST(document, operationName);
    if (!operation) {
      const unknown = new GraphQLError("operationName must name one of the document's operations.");
      return [withCode(unknown, 'OPERATION_RESOLUTION_FAILURE')];
    }
    checkQueryCost(schema, document, operation, variables ?? undefined);
    return { schema, document, operationName, variableValues: variables, contextValue };
  } catch (error) {
    return [error instanceof GraphQLError ? error : new GraphQLError('', { originalError: error as Error })];
  }
}

export function presentErrors(
  errors: readonly GraphQLError[],
  requestId: string,
  log: Logger,
): GraphQLFormattedError[] {
  return errors.map((error) => presentError(error, requestId, log));
}

function parseQuery(query: string): DocumentNode {
  try {
    return parse(query);
  } catch (error) {
    throw error instanceof GraphQLError ? withCode(error, 'GRAPHQL_PARSE_FAILED') : error;
  }
}

function withCode(error: GraphQLError, code: string): GraphQLError {
  error.extensions.code = code;
  return error;
}
