import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Database } from '../db/database';
import { isReadOnly } from '../db/failures';

const READY_TIMEOUT_MS = 2000;
const UNREACHABLE = 'the database is unreachable';

export function serveHealth(server: FastifyInstance, db: Database): void {
  server.get('/healthz', () => ({ status: 'ok' }));

  // Anybody may ask, so checks that overlap share one statement, and cannot fill the pool's queue.
  let running: Promise<string> | undefined;
  server.get('/readyz', async (_request, reply) => {
    const status = await (running ??= checkDatabase(db).finally(() => (running = undefined)));
    return reply.code(status === 'ok' ? 200 : 503).send({ status });
  });
}

function checkDatabase(db: Database): Promise<string> {
  return Promise.race([
    db.ping().then(
      () => 'ok',
      (error: unknown) => (isReadOnly(error) ? 'the database is read-only' : UNREACHABLE),
    ),
    sleep(READY_TIMEOUT_MS, UNREACHABLE, { ref: false }),
  ]);
}
