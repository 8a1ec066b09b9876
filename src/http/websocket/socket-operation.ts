import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  getOperationAST,
  GraphQLError,
  locatedError,
  NoSchemaIntrospectionCustomRule,
  OperationTypeNode,
  parse,
  specifiedRules,
  validate,
} from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { unavailable } from '../../domain/errors';
import { exactLiterals } from '../exact-numbers';
import type { Gateway, MeteredContext } from '../gateway';
import { forgetText } from '../limits/documents';
import { LIMITS, overLimit, SMALL } from '../limits/limits';
import { Meter } from '../limits/meter';
import { checkQueryCost } from '../limits/query-cost';
import { checkQueryShape } from '../limits/query-shape';
import { memoryBytes } from '../limits/sizes';
import { Ticket } from '../limits/ticket';
import type { SocketPeer } from './socket-peer';

/**
 * Puts an operation through the checks that it would meet over HTTP, where the route and Apollo run them. If it passes,
 * its context holds an open ticket, for whoever executes it to close.
 */
export async function prepareOperation(
  gateway: Gateway,
  peer: SocketPeer,
  request: SubscribePayload,
  /** How many operations are open on the connection, this one included. */
  openOperations: number,
): Promise<ExecutionArgs | GraphQLError[]> {
  const { id, actor } = peer;
  const ticket = new Ticket(gateway.callers.of(actor));
  let errors: GraphQLError[];
  try {
    if (openOperations > LIMITS.socketOperations)
      throw overLimit('socketOperations', 'This connection has too many operations open');
    await ticket.enter();
    if (!peer.takesWork) throw unavailable('The connection is closing, and this operation was not run.');
    ticket.checkBudget();
    const { query, operationName, variables: variableValues } = request;
    if (query.length + memoryBytes(variableValues) > SMALL.bodyBytes) await ticket.beforeLargeStep();
    await (checkQueryShape(query) === 'large' ? ticket.beforeLargeStep() : ticket.wholeTurn());
    const document = parseQuery(query);
    errors = findMistakes(gateway, document, request, ticket);
    if (errors.length === 0) {
      const contextValue = gateway.createMeteredContext(id, actor, new Meter(ticket));
      return { schema: gateway.schema, document, operationName, variableValues, contextValue };
    }
  } catch (error) {
    errors = [error instanceof GraphQLError ? error : locatedError(error, undefined)];
  }
  ticket.bill();
  ticket.close();
  return errors;
}

export function executeOperation(args: ExecutionArgs): Promise<ExecutionResult> {
  const { meter } = args.contextValue as MeteredContext;
  return meter.execute(args).finally(() => meter.ticket.close());
}

function findMistakes(
  { schema, app }: Gateway,
  document: DocumentNode,
  { query, operationName, variables }: SubscribePayload,
  { caller }: Ticket,
): GraphQLError[] {
  const rules = [...specifiedRules, exactLiterals];
  if (!app.config.INTROSPECTION) rules.push(NoSchemaIntrospectionCustomRule);
  const invalid = validate(schema, document, rules);
  if (invalid.length > 0) return invalid.map((error) => withCode(error, 'GRAPHQL_VALIDATION_FAILED'));
  const operation = getOperationAST(document, operationName);
  if (!operation) {
    const unknown = new GraphQLError("operationName must name one of the document's operations.");
    return [withCode(unknown, 'OPERATION_RESOLUTION_FAILURE')];
  }
  const stays = operation.operation === OperationTypeNode.SUBSCRIPTION && caller.kind !== 'trusted';
  if (stays && Buffer.byteLength(query) > LIMITS.subscriptionBytes)
    throw overLimit('subscriptionBytes', "The subscription's document has too many bytes");
  checkQueryCost(schema, document, operation, variables ?? undefined);
  return [];
}

function parseQuery(query: string): DocumentNode {
  try {
    const document = parse(query);
    forgetText(document);
    return document;
  } catch (error) {
    throw error instanceof GraphQLError ? withCode(error, 'GRAPHQL_PARSE_FAILED') : error;
  }
}

function withCode(error: GraphQLError, code: string): GraphQLError {
  error.extensions.code = code;
  return error;
}
