import { setTimeout as sleep } from 'node:timers/promises';
import type { Options } from '@mikro-orm/core';
import { LibSqlDriver, LibSqlKnexDialect } from '@mikro-orm/libsql';
import type { Dialect } from './dialect';

const BUSY_WAIT_MS = 10_000;

// A transaction holds the whole file from BEGIN IMMEDIATE on, so there are no row locks to take or wait for.
export const sqliteDialect: Dialect = {
  forUpdate: '',
  forUpdateSkipLocked: '',
  useIndex: (name) => `indexed by ${name}`,
  usePrimaryKey: (table) => `indexed by sqlite_autoindex_${table}_1`,
  withoutWaiting: (sql) => sql,
  onConflict: (key, { add, replace }) =>
    `on conflict (${key.join(', ')}) do update set ${[
      ...add.map((column) => `${column} = ${column} + excluded.${column}`),
      ...replace.map((column) => `${column} = excluded.${column}`),
    ].join(', ')}`,
  unionAll: (selects) => selects.map((select) => `select * from (${select})`).join(' union all '),
  pairIn: (first, second) => `(${first}, ${second}) in (select column1, column2 from (values ?))`,
  toDate: (value) => new Date(value),
};

interface RawConnection {
  exec(sql: string): void;
}

interface Query {
  sql: string;
  method?: string;
  response?: unknown;
}

/** SQLite's own busy time-out would block the event loop, so the waiting for another process is done here. */
async function execWhenFree(connection: RawConnection, sql: string): Promise<void> {
  const deadline = performance.now() + BUSY_WAIT_MS;
  for (;;) {
    try {
      return connection.exec(sql);
    } catch (error) {
      const busy = (error as NodeJS.ErrnoException).code?.startsWith('SQLITE_BUSY');
      if (!busy || performance.now() > deadline) throw error;
      await sleep(1);
    }
  }
}

const Base = LibSqlKnexDialect as unknown as new () => {
  acquireRawConnection(): Promise<RawConnection>;
  getCallMethod(query: Query): string;
  _query(connection: RawConnection, query: Query): Promise<Query>;
};

/** Knex's client for libSQL, made safe for two processes and for any text. */
class EmbeddedClient extends Base {
  override async acquireRawConnection(): Promise<RawConnection> {
    const connection = await super.acquireRawConnection();
    await execWhenFree(connection, 'pragma journal_mode = wal');
    connection.exec('pragma synchronous = full; pragma foreign_keys = on; pragma cache_size = -32000');
    // Covers the brief locks of a checkpoint or a recovery.
    connection.exec('pragma busy_timeout = 1000');
    return connection;
  }

  // The stock client reopens the file every ten seconds, which only a remote database needs.
  validateConnection(): boolean {
    return true;
  }

  // The stock client looks for " returning " in the whole statement, and would find it in a user's text.
  override getCallMethod(query: Query): string {
    return super.getCallMethod({ ...query, sql: query.sql.replace(/'[^']*'/g, "''") });
  }

  override async _query(connection: RawConnection, query: Query): Promise<Query> {
    if (query.sql !== 'BEGIN;') return super._query(connection, query);
    // A plain BEGIN takes the write lock late, and then fails if another process has written since its first read.
    connection.exec('pragma busy_timeout = 0');
    try {
      await execWhenFree(connection, 'begin immediate');
    } finally {
      connection.exec('pragma busy_timeout = 1000');
    }
    return { ...query, response: [] };
  }
}

export function sqliteOptions(path: string): Options {
  return {
    driver: LibSqlDriver,
    dbName: path,
    pool: { min: 1, max: 1 },
    driverOptions: { client: EmbeddedClient, acquireConnectionTimeout: BUSY_WAIT_MS + 5_000 },
  };
}
