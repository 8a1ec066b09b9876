import type { EntityManager } from '@mikro-orm/mysql';
import { type App, createApp } from '../../src/app';
import { loadConfig } from '../../src/config/config';
import type { SqlParam } from '../../src/db/session';
import { type Server, startServer } from '../../src/http/server';
import { createLogger } from '../../src/runtime/log';
import { verifyBooks } from '../../src/services/wallet/verification';
import { Callers, type Json } from './client';
import { createDatabase, type DatabaseKind, type TestDatabase } from './databases';

export const TEST_SETTINGS = {
  PORT: '0',
  CURRENCIES: 'POINTS,GEMS',
  RATE_LIMIT_PER_MINUTE: '0',
  RATE_LIMIT_MS_PER_SECOND: '0',
};

/** The real server inside the test's process, with a clock that the test can move. It runs no workers. */
export class TestServer extends Callers {
  app!: App;
  url!: string;
  env!: Record<string, string>;
  readonly logLines: string[] = [];
  private server!: Server;
  private offsetMs = 0;
  private frozenAt?: Date;

  async start(env: Record<string, string>) {
    this.env = { ...TEST_SETTINGS, ...env };
    const log = createLogger('debug', { write: (line) => void this.logLines.push(line) });
    this.app = await createApp(loadConfig(this.env), { clock: () => this.now(), log });
    this.server = await startServer(this.app);
    this.url = this.server.url;
    return this;
  }

  async stop() {
    await this.server.close();
    await this.app.close();
  }

  now() {
    return new Date((this.frozenAt?.getTime() ?? Date.now()) + this.offsetMs);
  }

  /** A time this far from the server's now, as the API takes it. */
  in(ms: number) {
    return new Date(this.now().getTime() + ms).toISOString();
  }

  advance(ms: number) {
    this.offsetMs += ms;
  }

  /** From here on, only `advance` moves the clock. */
  freeze(at = this.now()) {
    this.frozenAt = at;
    this.offsetMs = 0;
  }

  select(sql: string, params: SqlParam[] = []): Promise<Json[]> {
    return this.app.db.read().select(sql, params);
  }

  execute(sql: string, params: SqlParam[] = []) {
    return this.app.db.transaction((tx) => tx.execute(sql, params));
  }

  /** What `claimbox verify` would report. */
  async differences() {
    const found: string[] = [];
    await verifyBooks(this.app.db, (difference) => found.push(difference));
    return found;
  }

  /** The statements that reach the driver while `work` runs, besides BEGIN and COMMIT. */
  async statementsOf(work: () => Promise<unknown>) {
    return (await this.tripsOf(work)).flatMap((trip) => trip.split(';\n'));
  }

  /** The same, with those that share a round trip joined. */
  async tripsOf(work: () => Promise<unknown>) {
    const knex = (this.app.db.orm.em as EntityManager).getKnex();
    const statements: string[] = [];
    const record = ({ sql }: { sql: string }) => void (/^(BEGIN|COMMIT)/.test(sql) || statements.push(sql));
    knex.on('query', record);
    await work().finally(() => knex.off('query', record));
    return statements;
  }

  /** The sum of a counter's series that have these labels. */
  async metric(name: string, labels: Record<string, string> = {}) {
    const { values } = await this.app.metrics.registry.getSingleMetric(name)!.get();
    const matching = values.filter((series) =>
      Object.entries(labels).every(([key, value]) => series.labels[key] === value),
    );
    return matching.reduce((sum, series) => sum + series.value, 0);
  }
}

/** A server on a database of its own for the enclosing `describe`. */
export function useServer(kind: DatabaseKind, env: Record<string, string> = {}) {
  const server = new TestServer();
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase(kind);
    await server.start({ ...database.env, ...env });
  });
  afterAll(async () => {
    await server.stop();
    await database.drop();
  });
  return server;
}
