import type { Options } from '@mikro-orm/core';
import { MySqlDriver } from '@mikro-orm/mysql';
import type { MySqlAddress } from '../config/database-url';
import { Deadline } from './deadline';
import type { Dialect } from './dialect';
import { type ClientSettings, MySqlClient, UNKNOWN_VARIABLE } from './mysql-client';
import type { RawConnection } from './mysql-connection';

export const LOCK_WAIT_SECONDS = 2;

/** The server closes a connection that has been idle this long, which frees the locks of a process that vanished. */
const IDLE_SECONDS = 30;

// Only MariaDB runs what is in an M! comment, and only MySQL what is in a !80000 comment.
export const mysqlDialect: Dialect = {
  forUpdate: 'for update',
  forUpdateSkipLocked: 'for update skip locked',
  forUpdateNoWait: 'for update nowait',
  forUpdateSkipLockedOf: (parent, child) =>
    `for update /*!80000 of ${parent} */ skip locked /*!80000 for update of ${child} nowait */`,
  beforeWritingWithoutWaiting: '/*!80000 for update nowait */',
  isRemote: true,
  writeProbe: 'update jobs set id = id where 1 = 0',
  useIndex: (name) => `force index (${name})`,
  usePrimaryKey: () => 'force index (primary)',
  deleteByPrimaryKey: (table) => `delete ${table} from ${table} force index (primary)`,
  withoutWaiting: (sql) => `/*M! set statement innodb_lock_wait_timeout = 0 for */ ${sql}`,
  withTimeLimit: (select, ms) =>
    `/*M! set statement max_statement_time = ${ms / 1000} for */ ${select.replace('select', `select /*+ max_execution_time(${ms}) */`)}`,
  onConflict: (_key, { add, replace }) =>
    `on duplicate key update ${[
      ...add.map((column) => `${column} = ${column} + values(${column})`),
      ...replace.map((column) => `${column} = values(${column})`),
    ].join(', ')}`,
  unionAll: (selects) => selects.map((select) => `(${select})`).join(' union all '),
  pairIn: (first, second) => `(${first}, ${second}) in (?)`,
  toDate: (value) => parseTime(value as string),
};

/** Reads `2027-01-05 09:00:00.000`, in UTC. An inbox page has 80 of these, and `new Date(text)` is far slower. */
function parseTime(text: string): Date {
  const at = (index: number): number => (text.charCodeAt(index) || 48) - 48;
  const pair = (index: number): number => at(index) * 10 + at(index + 1);
  const [year, month, day] = [pair(0) * 100 + pair(2), pair(5), pair(8)];
  // `Date.UTC` would put the year 50 in 1950, and make a real day of MySQL's `0000-00-00`.
  if (year < 100 || month === 0 || day === 0) return new Date(`${text.replace(' ', 'T')}Z`);
  return new Date(Date.UTC(year, month - 1, day, pair(11), pair(14), pair(17), pair(20) * 10 + at(22)));
}

/** Runs once for each connection, so that no transaction pays a round trip for these. */
async function prepareSession(connection: RawConnection, deadline: Deadline): Promise<void> {
  const session = connection.promise();
  // A schema change that waits for its table makes every later statement on that table wait too.
  const tableWait = deadline === Deadline.Migration ? LOCK_WAIT_SECONDS : Deadline.Request;
  await session.query('set session transaction isolation level read committed');
  // The mode is spelt out because values are escaped with backslashes, which a server's own mode may turn off.
  await session.query(
    `set names utf8mb4, session time_zone = '+00:00', autocommit = 1,
       sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,ONLY_FULL_GROUP_BY',
       innodb_lock_wait_timeout = ${LOCK_WAIT_SECONDS}, lock_wait_timeout = ${tableWait},
       wait_timeout = ${IDLE_SECONDS}, net_read_timeout = ${IDLE_SECONDS}, net_write_timeout = ${IDLE_SECONDS}`,
  );

  // A server that does not know one of these has no need of it.
  const settings = [
    // The server ends a slow statement itself, so that it does not run on after its caller has been answered.
    `max_execution_time = ${deadline * 1000}`,
    `max_statement_time = ${deadline}`,
    // MariaDB turns a long IN list into a join, which would take its locks in no fixed order.
    'in_predicate_conversion_threshold = 0',
    // Galera: a node catches up before it reads, so a user sees their claim through any server.
    'wsrep_sync_wait = @@wsrep_sync_wait | 1',
  ];
  for (const setting of settings) {
    await session.query(`set session ${setting}`).catch((error: NodeJS.ErrnoException) => {
      if (error.errno !== UNKNOWN_VARIABLE) throw error;
    });
  }
}

export function mysqlOptions(
  { host, port, user, password, database, ssl }: MySqlAddress,
  { size, deadline, writes }: { size: number; deadline: Deadline; writes: boolean },
): Options {
  const claimbox: ClientSettings = {
    // A second later than the server's own limit, which leaves the connection usable.
    silenceSeconds: deadline + 1,
    writes,
    prepare: (connection) => prepareSession(connection, deadline),
  };
  return {
    driver: MySqlDriver,
    host,
    port,
    user,
    password,
    dbName: database,
    // For `Transaction.together`.
    multipleStatements: true,
    pool: { min: 0, max: size, idleTimeoutMillis: (IDLE_SECONDS - 10) * 1000 },
    driverOptions: {
      client: MySqlClient,
      claimbox,
      acquireConnectionTimeout: 5_000,
      connection: { ssl, connectTimeout: 0, trace: false },
    },
  };
}
