import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { hasRole, Role } from '../domain/actor';
import { forbidden } from '../domain/errors';
import type { Gateway } from './gateway';
import { once, parseQuery } from './query-string';

const query = z.strictObject({
  user: once,
  from: once.optional(),
  to: once.optional(),
  timezone: once.default('UTC'),
  delimiter: z.enum(['comma', 'semicolon'], 'must be comma or semicolon').default('comma'),
});

/** One user's ledger as CSV. An export of everyone's takes too long for a request, and is left to the command. */
export function serveExports(server: FastifyInstance, { app, tokens }: Gateway): void {
  server.get('/exports/ledger', { exposeHeadRoute: false }, async (request, reply) => {
    const { actor } = await tokens.verify(request.headers.authorization ?? '');
    request.actor = actor;
    if (!hasRole(actor, Role.Service, Role.Support))
      throw forbidden('Exporting a ledger needs the service or support role.');
    const pieces = app.services.reports.exportCsv('ledger', parseQuery(query, request));

    // Until the first piece is read, a failure can still be answered with its status.
    const first = await pieces.next();
    async function* texts(): AsyncGenerator<string> {
      try {
        if (!first.done) yield first.value.text;
        for await (const { text } of pieces) yield text;
      } catch (error) {
        app.log.error(
          { requestId: request.id, err: error },
          'An export failed, and its download was cut off',
        );
        throw error;
      }
    }
    return reply
      .type('text/csv; charset=utf-8')
      .header('content-disposition', 'attachment; filename="ledger.csv"')
      .header('cache-control', 'no-store')
      .send(Readable.from(texts(), { objectMode: false }));
  });
}
