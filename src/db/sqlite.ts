import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Options } from '@mikro-orm/core';
import { LibSqlDriver, LibSqlKnexDialect } from '@mikro-orm/libsql';
import type { Dialect } from './dialect';

const BUSY_WAIT_MS = 10_000;
/** About SQLite's own threshold for a checkpoint. */
const WAL_BYTES = 4 * 2 ** 20;

// A transaction holds the whole file from BEGIN IMMEDIATE on, so there are no row locks to take or wait for.
export const sqliteDialect: Dialect = {
  forUpdate: '',
  forUpdateSkipLocked: '',
  forUpdateNoWait: '',
  forUpdateSkipLockedOf: () => '',
  beforeWritingWithoutWaiting: '',
  isRemote: false,
  writeProbe: 'select 1',
  useIndex: (name) => `indexed by ${name}`,
  usePrimaryKey: (table) => `indexed by sqlite_autoindex_${table}_1`,
  deleteByPrimaryKey: (table) => `delete from ${table}`,
  withoutWaiting: (sql) => sql,
  withTimeLimit: (select) => select,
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
  close(): void;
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
  readonly connectionSettings: { filename: string };
  readonly driver: new (filename: string) => RawConnection;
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
    // `checkpoint` takes over. The log is cut back when it starts afresh, so its size says when one is due.
    connection.exec(`pragma wal_autocheckpoint = 0; pragma journal_size_limit = ${WAL_BYTES}`);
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
    if (query.sql !== 'BEGIN;') {
      const answered = await super._query(connection, query);
      if (query.sql === 'COMMIT;') this.checkpoint(connection);
      return answered;
    }
    // A plain BEGIN takes the write lock late, and then fails if another process has written since its first read.
    connection.exec('pragma busy_timeout = 0');
    try {
      await execWhenFree(connection, 'begin immediate');
    } finally {
      connection.exec('pragma busy_timeout = 1000');
    }
    return { ...query, response: [] };
  }

  /**
   * Copies the log into the database, while a second connection holds the write lock. Before SQLite 3.51.3, a
   * checkpoint could lose the commits of another process that restarted the log at that moment, and only the holder of
   * the write lock can restart it.
   */
  private checkpoint(connection: RawConnection): void {
    const { filename } = this.connectionSettings;
    let guard: RawConnection | undefined;
    try {
      if (statSync(`${filename}-wal`).size <= WAL_BYTES) return;
      guard = new this.driver(filename);
      guard.exec('pragma busy_timeout = 0; begin immediate');
      connection.exec('pragma wal_checkpoint(passive)');
    } catch {
      // Another process is writing, or the disk is full. The commit stands, and the next one tries again.
    } finally {
      // Closing rolls back, which frees the lock.
      guard?.close();
    }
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
