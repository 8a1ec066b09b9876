import type { Options } from '@mikro-orm/core';
import { MySqlDriver } from '@mikro-orm/mysql';
import type { MySqlAddress } from '../config/database-url';
import type { Dialect } from './dialect';

export const LOCK_WAIT_SECONDS = 2;

export const mysqlDialect: Dialect = {
  forUpdate: 'for update',
  forUpdateSkipLocked: 'for update skip locked',
  useIndex: (name) => `force index (${name})`,
  usePrimaryKey: () => 'force index (primary)',
  // Only MariaDB runs what is in an M! comment. MySQL cannot do this, and waits for LOCK_WAIT_SECONDS.
  withoutWaiting: (sql) => `/*M! set statement innodb_lock_wait_timeout = 0 for */ ${sql}`,
  onConflict: (_key, { add, replace }) =>
    `on duplicate key update ${[
      ...add.map((column) => `${column} = ${column} + values(${column})`),
      ...replace.map((column) => `${column} = values(${column})`),
    ].join(', ')}`,
  unionAll: (selects) => selects.map((select) => `(${select})`).join(' union all '),
  pairIn: (first, second) => `(${first}, ${second}) in (?)`,
  toDate: (value) => new Date(`${String(value).replace(' ', 'T')}Z`),
};

// Set once per connection, so that no transaction pays a round trip for them.
const SESSION = [
  'set session transaction isolation level read committed',
  // The mode is spelt out because values are escaped with backslashes, which a server's own mode may turn off.
  `set names utf8mb4, session time_zone = '+00:00', autocommit = 1, innodb_lock_wait_timeout = ${LOCK_WAIT_SECONDS},
     sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,ONLY_FULL_GROUP_BY'`,
];

// A server that does not know one of these has no need of it.
const SESSION_WHERE_KNOWN = [
  // MariaDB turns a long IN list into a join, which would take its locks in no fixed order.
  'set session in_predicate_conversion_threshold = 0',
  // Frees the locks of a process that vanished without closing its connection.
  'set session idle_transaction_timeout = 60',
  // Galera: a node catches up before it reads, so a user sees their claim through any server.
  'set session wsrep_sync_wait = @@wsrep_sync_wait | 1',
];

const UNKNOWN_VARIABLE = 1193;

interface RawConnection {
  promise(): { query(sql: string): Promise<unknown> };
  destroy(): void;
}

async function prepareSession(connection: RawConnection): Promise<void> {
  const session = connection.promise();
  for (const sql of SESSION) await session.query(sql);
  for (const sql of SESSION_WHERE_KNOWN) {
    await session.query(sql).catch((error: NodeJS.ErrnoException) => {
      if (error.errno !== UNKNOWN_VARIABLE) throw error;
    });
  }
}

export function mysqlOptions(
  { host, port, user, password, database, ssl }: MySqlAddress,
  poolSize: number,
): Options {
  return {
    driver: MySqlDriver,
    host,
    port,
    user,
    password,
    dbName: database,
    pool: {
      min: 0,
      max: poolSize,
      afterCreate: (connection: RawConnection, done: (error?: unknown) => void) => {
        prepareSession(connection).then(
          () => done(),
          (error: unknown) => {
            connection.destroy();
            done(error);
          },
        );
      },
    },
    driverOptions: {
      acquireConnectionTimeout: 5_000,
      connection: { ssl, connectTimeout: 4_000, keepAliveInitialDelay: 10_000, trace: false },
    },
  };
}
