import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Actor } from '../domain/actor';
import { createApollo } from './apollo';
import type { Gateway } from './gateway';
import type { Caller } from './limits/caller';
import { SMALL } from './limits/limits';
import { Meter } from './limits/meter';
import { meterSchema } from './limits/metered-schema';
import { checkQueryShape } from './limits/query-shape';
import { Ticket } from './limits/ticket';
import { RequestBody } from './request-body';
import { screenJson } from './request-json';

declare module 'fastify' {
  interface FastifyRequest {
    actor: Actor | undefined;
    meter: Meter;
  }
}

/** Stands for a JSON body until the handler has read it. */
const UNREAD_JSON = Symbol('unread JSON');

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
  meterSchema(schema);
  const apollo = createApollo(gateway.app, schema);
  await apollo.start();
  server.addHook('onClose', () => apollo.stop());
  const runApollo = fastifyApolloHandler(apollo, {
    context: ({ id, actor, meter }: FastifyRequest) =>
      Promise.resolve(gateway.createMeteredContext(id, actor, meter)),
  });

  server.decorateRequest('actor');
  server.decorateRequest('meter');
  server.addHook('onRequest', async (request, reply) => {
    void reply.header('cache-control', 'no-store');
    const { authorization } = request.headers;
    if (authorization) request.actor = (await gateway.tokens.verify(authorization)).actor;
  });
  server.addHook('onSend', (_request, _reply, answer, done) => {
    // Until a string has been sent, Node keeps it beside its bytes.
    done(
      null,
      typeof answer === 'string' && answer.length > SMALL.answerBytes ? Buffer.from(answer) : answer,
    );
  });
  server.addContentTypeParser('application/json', (_request, _body, done) => done(null, UNREAD_JSON));
  // Apollo refuses plain text with a message of its own, so the body need not be read.
  server.addContentTypeParser('text/plain', (_request, _body, done) => done(null));

  server.route<{ Reply: string }>({
    method: ['GET', 'POST'],
    url,
    async handler(request, reply) {
      const caller = gateway.callers.of(request.actor);
      const ticket = new Ticket(caller);
      const body = request.body === UNREAD_JSON ? new RequestBody(request.actor, caller) : undefined;
      request.meter = new Meter(ticket);
      try {
        await body?.read(request.raw, reply.raw);
        await ticket.enter();
        ticket.checkBudget();
        if (body && body.size > SMALL.bodyBytes) await ticket.beforeLargeStep();
        request.body = body?.parse();
        const query =
          request.method === 'POST'
            ? (request.body as { query?: unknown } | null)?.query
            : screenUrl(request);
        if (typeof query === 'string' && checkQueryShape(query) === 'large') await ticket.beforeLargeStep();

        const answer = await runApollo.call(server, request, reply);
        if (typeof answer === 'string') watchUnread(reply, Buffer.byteLength(answer), caller);
        return answer;
      } finally {
        body?.release();
        ticket.close();
      }
    },
  });
}

/** Screens the variables of a GET in place, and returns its query. It reads the URL just as Apollo is about to. */
function screenUrl({ raw, actor }: FastifyRequest): string | null {
  const { pathname, searchParams } = new URL(raw.url ?? '', 'http://localhost');
  const variables = searchParams.getAll('variables');
  searchParams.delete('variables');
  for (const text of variables) searchParams.append('variables', screenJson(text, actor));
  raw.url = `${pathname}?${searchParams.toString()}`;
  return searchParams.get('query');
}

/** By the next turn, an ordinary answer has gone to the kernel. Any other stays in memory until the client reads it. */
function watchUnread({ raw: response, request }: FastifyReply, bytes: number, caller: Caller): void {
  setImmediate(() => {
    const { socket } = request;
    if (response.writableFinished || socket.destroyed) return;
    response.once(
      'close',
      caller.holdUnread(bytes, () => socket.destroy()),
    );
  });
}
