import { ApolloServer, type ApolloServerPlugin, type GraphQLRequestListener } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type GraphQLFormattedError, type GraphQLSchema, OperationTypeNode } from 'graphql';
import { type Actor, hasRole, Role } from '../domain/actor';
import { RequestError } from '../domain/errors';
import type { Context } from '../resolvers/context';
import { presentError } from './error-masking';
import type { Gateway } from './gateway';
import { LIMITS, overLimit } from './limits/limits';
import { checkQueryCost } from './limits/query-cost';
import { checkQueryShape } from './limits/query-shape';

declare module 'fastify' {
  interface FastifyRequest {
    actor: Actor | undefined;
  }
}

/**
 * Serves a schema at a path, behind the gateway's tokens and limits. Register each call as a plugin of its own, so that
 * its hooks and body parser stay with its route.
 */
export async function serveGraphql(
  server: FastifyInstance,
  gateway: Gateway,
  url = '/graphql',
  schema = gateway.schema,
): Promise<void> {
  const apollo = createApollo(gateway, schema);
  await apollo.start();
  server.addHook('onClose', () => apollo.stop());

  server.decorateRequest('actor');
  server.addHook('onRequest', async (request) => {
    const { authorization } = request.headers;
    if (authorization) request.actor = (await gateway.tokens.verify(authorization)).actor;
  });

  // Keys such as __proto__ are harmless in what JSON.parse returns, and metadata must come back as it was sent.
  const parseJson = server.getDefaultJsonParser('ignore', 'ignore');
  server.addContentTypeParser('application/json', { parseAs: 'string' }, (request, body: string, done) => {
    const trusted = request.actor !== undefined && hasRole(request.actor, Role.Service);
    if (trusted || Buffer.byteLength(body) <= LIMITS.bodyBytes) return void parseJson(request, body, done);
    done(overLimit('bodyBytes', "The request's body has too many bytes"));
  });

  server.route<{ Reply: string }>({
    method: ['GET', 'POST'],
    url,
    bodyLimit: LIMITS.serviceBodyBytes,
    preHandler(request, reply, done) {
      const { query } = ((request.method === 'POST' ? request.body : request.query) ?? {}) as {
        query?: unknown;
      };
      if (typeof query === 'string') checkQueryShape(query);
      void reply.header('cache-control', 'no-store');
      done();
    },
    handler: fastifyApolloHandler(apollo, {
      context: (request: FastifyRequest) => Promise.resolve(gateway.createContext(request.id, request.actor)),
    }),
  });
}

function createApollo({ app }: Gateway, schema: GraphQLSchema): ApolloServer<Context> {
  // `formatError` is not told the request, so errors are presented in the plugin and picked up there.
  const presented = new WeakMap<object, GraphQLFormattedError>();
  const listener: GraphQLRequestListener<Context> = {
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
    didEncounterErrors({ errors, contextValue, response }) {
      for (const error of errors) {
        const formatted = presentError(error, contextValue.requestId, app.log);
        presented.set(error, formatted);
        const code = formatted.extensions?.code;
        if (code === 'UNAUTHENTICATED') response.http.status = 401;
        if (code === 'BAD_USER_INPUT' && !error.path) response.http.status = 400;
      }
      return Promise.resolve();
    },
  };
  const requestPlugin: ApolloServerPlugin<Context> = { requestDidStart: () => Promise.resolve(listener) };

  return new ApolloServer<Context>({
    schema,
    introspection: app.config.INTROSPECTION,
    includeStacktraceInErrorResponses: false,
    formatError: (formatted, error) => presented.get(error as object) ?? formatted,
    persistedQueries: false,
    // Callers are known by a header and never by a cookie, so a forged cross-site request is nobody's.
    csrfPrevention: false,
    stopOnTerminationSignals: false,
    logger: app.log,
    plugins: [
      requestPlugin,
      // This one wraps every field, and the landing page loads from a CDN.
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
    ],
  });
}
