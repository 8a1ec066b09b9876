import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { fastifyCors } from '@fastify/cors';
import { fastify, type FastifyError, type FastifyInstance, type FastifyRequest } from 'fastify';
import type { Backend } from '../services';
import { type ErrorCode, RequestError } from '../domain/errors';
import { drainOnClose } from './drain';
import { presentError } from './error-masking';
import { Gateway } from './gateway';
import { serveExports } from './export-route';
import { serveGraphql } from './graphql-route';
import { serveHealth } from './health';
import { serveOidcSettings } from './identity/oidc-route';
import { serveImports } from './import-route';
import { limitConnections } from './limits/connections';
import { limitMalformed, MALFORMED_OPTIONS } from './limits/malformed';
import { paceStrangers } from './limits/strangers';
import { limitUnwantedBodies } from './limits/unwanted-bodies';
import { listen } from './listen';
import { pagesOf, servePages } from './pages';
import { serveSubscriptions } from './websocket/subscriptions';

const HTTP_STATUS: Record<ErrorCode, number> = {
  BAD_USER_INPUT: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  IDEMPOTENCY_KEY_REUSED: 409,
  RATE_LIMITED: 429,
  UNAVAILABLE: 503,
};

export interface Server {
  url: string;
  /** Stops listening, and resolves when the requests in flight have been answered. */
  close(): Promise<void>;
}

export async function startServer(app: Backend): Promise<Server> {
  const { config } = app;
  const gateway = new Gateway(app);
  const server = fastify({
    ...MALFORMED_OPTIONS,
    genReqId: requestIdOf,
    requestTimeout: 300_000,
    return503OnClosing: false,
  });
  server.addHook('onClose', () => gateway.close());
  drainOnClose(server);
  limitConnections(server.server);
  limitMalformed(server);
  limitUnwantedBodies(server);
  paceStrangers(server);
  observeRequests(server, app);
  answerErrors(server, app);
  if (config.CORS_ORIGINS.length > 0) {
    const origin = config.CORS_ORIGINS.includes('*') ? '*' : config.CORS_ORIGINS;
    await server.register(fastifyCors, { origin, exposedHeaders: ['x-request-id'], maxAge: 7200 });
  }

  serveHealth(server, app.db);
  await server.register((scope) => serveGraphql(scope, gateway));
  if (config.FEDERATION) {
    const { buildSubgraph } = await import('../resolvers/subgraph/build-subgraph.js');
    await server.register((scope) =>
      serveGraphql(scope, gateway, '/subgraph', buildSubgraph(gateway.schema)),
    );
  }
  await server.register((scope) => serveImports(scope, gateway));
  serveExports(server, gateway);
  if (config.WEB_APP) serveOidcSettings(server, config);
  serveSubscriptions(server, gateway);
  await servePages(server, pagesOf(config));
  return { url: await listen(server, config.HOST, config.PORT), close: () => server.close() };
}

/** A proxy's id is kept, if it looks like one. */
function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.-]{1,64}$/.test(given) ? given : randomUUID();
}

function observeRequests(server: FastifyInstance, { log, metrics }: Backend): void {
  server.addHook('onSend', (request, reply, _payload, done) => {
    void reply.header('x-request-id', request.id);
    if (reply.statusCode === 401) void reply.header('www-authenticate', 'Bearer');
    done();
  });
  server.addHook('onResponse', (request, reply, done) => {
    // The route and not the URL, whose query string may hold anything.
    const route = request.routeOptions.url ?? 'other';
    const { statusCode: code, elapsedTime } = reply;
    metrics.requestDuration.observe({ route, code }, elapsedTime / 1000);
    const level = code === 200 && (route === '/healthz' || route === '/readyz') ? 'debug' : 'info';
    log[level](
      { requestId: request.id, method: request.method, route, code, ms: Math.round(elapsedTime) },
      'Request',
    );
    done();
  });
}

/** What fails before GraphQL runs is answered in GraphQL's shape all the same. */
function answerErrors(server: FastifyInstance, { log }: Backend): void {
  server.setErrorHandler((error: FastifyError, request, reply) => {
    const malformed = error.statusCode !== undefined && error.statusCode < 500;
    const formatted = presentError(malformed ? describeMalformed(error, request) : error, request.id, log);
    const { code, limit } = formatted.extensions as { code: ErrorCode; limit?: string };
    const status = malformed ? error.statusCode : limit === 'bodyBytes' ? 413 : HTTP_STATUS[code];
    return reply.code(status ?? 500).send({ errors: [formatted] });
  });
}

function describeMalformed({ statusCode, message }: FastifyError, request: FastifyRequest): RequestError {
  const tooLarge = `The request's body has too many bytes: the limit is ${request.routeOptions.bodyLimit}.`;
  return new RequestError('BAD_USER_INPUT', statusCode === 413 ? tooLarge : message);
}
