import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Database } from '../db/database';
import { isReadOnly } from '../db/failures';

const READY_TIMEOUT_MS = 2000;
const UNREACHABLE = 'the database is unreachable';

export function serveHealth(server: FastifyInstance, db: Database): void {
  server.get('/healthz', () => ({ status: 'ok' }));

  server.get('/readyz', async (_request, reply) => {
    const status = await Promise.race([
      db.ping().then(
        () => 'ok',
        (error: unknown) => (isReadOnly(error) ? 'the database is read-only' : UNREACHABLE),
      ),
      sleep(READY_TIMEOUT_MS, UNREACHABLE, { ref: false }),
    ]);
    return reply.code(status === 'ok' ? 200 : 503).send({ status });
  });
}
