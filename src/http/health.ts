import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Database } from '../db/database';

const READY_TIMEOUT_MS = 2000;

export function serveHealth(server: FastifyInstance, db: Database): void {
  server.get('/healthz', () => ({ status: 'ok' }));

  server.get('/readyz', async (_request, reply) => {
    const reachable = await Promise.race([
      db.ping().then(
        () => true,
        () => false,
      ),
      sleep(READY_TIMEOUT_MS, false, { ref: false }),
    ]);
    return reply
      .code(reachable ? 200 : 503)
      .send({ status: reachable ? 'ok' : 'the database is unreachable' });
  });
}
