import type { DatabaseServer } from '../../scripts/database-server';
import { installChosenServer } from '../../scripts/mysql';
import { createDatabase, type DatabaseKind } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { Switchboard } from './switchboard';
import { Traffic } from './traffic';

/** A database server for one file's tests, which may kill it: MariaDB, or MySQL 8 with TEST_SERVER=mysql. */
export class Rig {
  server!: DatabaseServer;
  private cleanUps: (() => unknown)[] = [];

  /** Tests that run at once are cleaned up after together. */
  constructor({ flags = [] as string[], concurrent = false } = {}) {
    beforeAll(async () => void (this.server = await startServer(flags)));
    if (!concurrent) afterEach(() => this.cleanUp());
    afterAll(() => this.cleanUp().finally(() => this.server.remove()));
  }

  afterwards(cleanUp: () => unknown) {
    this.cleanUps.push(cleanUp);
  }

  /** It goes when the server does. */
  async database(kind: DatabaseKind = 'MySQL') {
    const { env, drop } = await createDatabase(kind, { serverUrl: this.server.url });
    if (kind === 'embedded') this.afterwards(drop);
    return env;
  }

  async serve(env: Record<string, string>, flags: string[] = []) {
    const server = await ServerProcess.start({ ...env, METRICS_PORT: '0' }, flags);
    this.afterwards(() => server.stop());
    return server;
  }

  async traffic(server: ServerProcess) {
    const traffic = new Traffic([server.url]);
    this.afterwards(() => traffic.abandon());
    return traffic.start();
  }

  /** A proxy in front of the database in `env`, and the settings that lead through it. */
  async switchboard(env: Record<string, string>) {
    const board = new Switchboard(this.server.port);
    this.afterwards(() => board.close());
    return [board, { ...env, DATABASE_URL: await board.listen(env.DATABASE_URL) }] as const;
  }

  private async cleanUp() {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp();
  }
}

export async function startServer(flags: string[]) {
  return (await installChosenServer('TEST_SERVER', { flags })).start();
}

export async function statusOf(server: ServerProcess, path: string) {
  return (await fetch(`${server.url}${path}`)).status;
}

/** How a request ended, and how many milliseconds that took. */
export async function timed(request: Promise<unknown>) {
  const start = performance.now();
  const outcome = await request.then(
    () => 'done',
    (error) => error.code,
  );
  return { outcome, ms: performance.now() - start };
}
