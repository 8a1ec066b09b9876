import {
  ApolloServer,
  type ApolloServerPlugin,
  type GraphQLRequestListener,
  type GraphQLResponse,
  HeaderMap,
} from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { type GraphQLFormattedError, type GraphQLSchema, OperationTypeNode } from 'graphql';
import { RequestError } from '../domain/errors';
import type { Backend } from '../services';
import { presentError, presentErrors } from './error-masking';
import { exactLiterals } from './exact-numbers';
import type { MeteredContext } from './gateway';
import { createDocumentStore, forgetText } from './limits/documents';
import { checkQueryCost } from './limits/query-cost';

const NO_BATCHES =
  'A request holds one operation, not an array of them. With Apollo Client, use HttpLink in place of BatchHttpLink.';

/** Apollo speaks HTTP, and parses and validates. The request's meter executes. */
export function createApollo({ config, log }: Backend, schema: GraphQLSchema): ApolloServer<MeteredContext> {
  // `formatError` is not told the request, so errors are presented in the plugin and picked up there.
  const presented = new WeakMap<object, GraphQLFormattedError>();
  const listener: GraphQLRequestListener<MeteredContext> = {
    // Only for a document that is not in the store.
    parsingDidStart: ({ contextValue }) => contextValue.meter.ticket.wholeTurn(),
    validationDidStart: ({ document }) => Promise.resolve(forgetText(document)),
    didResolveOperation({ document, operation, request }) {
      if (operation?.operation === OperationTypeNode.SUBSCRIPTION) {
        throw new RequestError(
          'BAD_USER_INPUT',
          'Subscriptions need a WebSocket to /graphql, with graphql-ws.',
        );
      }
      if (operation) checkQueryCost(schema, document, operation, request.variables);
      return Promise.resolve();
    },
    async responseForOperation({ document, operation, request, contextValue }) {
      // Apollo says that there is no such operation.
      if (!operation) return null;
      const { operationName, variables: variableValues } = request;
      const { data, errors: raised } = await contextValue.meter.execute({
        schema,
        document,
        operationName,
        variableValues,
        contextValue,
      });
      const errors = raised && presentErrors(raised, contextValue.requestId, log);
      const http = { headers: new HeaderMap() };
      for (const error of errors ?? []) setStatus(http, error);
      return { http, body: { kind: 'single', singleResult: { data, errors } } };
    },
    // Only the errors of a request that never ran come here, such as a failed validation's.
    didEncounterErrors({ errors, contextValue, response }) {
      contextValue.meter.ticket.bill();
      for (const error of errors) {
        const formatted = presentError(error, contextValue.requestId, log);
        presented.set(error, formatted);
        setStatus(response.http, formatted);
      }
      return Promise.resolve();
    },
  };
  const requestPlugin: ApolloServerPlugin<MeteredContext> = {
    requestDidStart: () => Promise.resolve(listener),
  };

  return new ApolloServer<MeteredContext>({
    schema,
    introspection: config.INTROSPECTION,
    validationRules: [exactLiterals],
    documentStore: createDocumentStore(),
    includeStacktraceInErrorResponses: false,
    formatError: (formatted, error) =>
      presented.get(error as object) ??
      (formatted.message === 'Operation batching disabled.'
        ? { ...formatted, message: NO_BATCHES }
        : formatted),
    persistedQueries: false,
    // Callers are known by a header and never by a cookie, so a forged cross-site request carries no identity.
    csrfPrevention: false,
    stopOnTerminationSignals: false,
    logger: log,
    plugins: [
      requestPlugin,
      // Cache control and inline traces would wrap every field, and the landing page loads from a CDN.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  });
}

function setStatus(http: GraphQLResponse['http'], { path, extensions }: GraphQLFormattedError): void {
  const code = extensions?.code;
  if (code === 'UNAUTHENTICATED') http.status = 401;
  if (code === 'BAD_USER_INPUT' && !path) http.status = 400;
  if (code === 'RATE_LIMITED' && !path) http.status = 429;
}
