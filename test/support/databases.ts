import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createConnection } from 'mysql2/promise';
import { loadConfig } from '../../src/config/config';
import { Database } from '../../src/db/database';
import { migrate } from '../../src/db/migrate';
import { Metrics } from '../../src/runtime/metrics';

export type DatabaseKind = 'embedded' | 'MySQL';

export const JWT_SECRET = 'a-secret-for-tests-that-is-long-enough';
export const ENCRYPTION_KEY = Buffer.alloc(32, 7).toString('base64');

/** For what the embedded database cannot show, such as row locks. It is empty where there is no MySQL. */
export const MYSQL_ONLY: DatabaseKind[] = process.env.TEST_DATABASE_URL ? ['MySQL'] : [];
/** `npm run test:mysql` leaves out the embedded database, which `npm test` covers. */
export const DATABASES: DatabaseKind[] =
  process.env.TEST_SERVER === 'mysql' ? MYSQL_ONLY : ['embedded', ...MYSQL_ONLY];

export interface TestDatabase {
  /** The variables that point a server or a command at it. */
  env: Record<string, string>;
  drop(): Promise<void>;
}

/** A new database of its own. On MySQL it is made next to the one that `serverUrl` names. */
export async function createDatabase(
  kind: DatabaseKind,
  { migrated = true, serverUrl = process.env.TEST_DATABASE_URL } = {},
): Promise<TestDatabase> {
  const env: Record<string, string> = { JWT_SECRET, ENCRYPTION_KEY };
  let drop: () => Promise<void>;
  if (kind === 'embedded') {
    env.DATA_DIR = mkdtempSync(join(tmpdir(), 'claimbox-test-'));
    drop = async () => rmSync(env.DATA_DIR, { recursive: true, force: true });
  } else {
    const name = `claimbox_test_${randomBytes(6).toString('hex')}`;
    await runOn(serverUrl!, `create database ${name}`);
    env.DATABASE_URL = Object.assign(new URL(serverUrl!), { pathname: `/${name}` }).href;
    drop = () => runOn(serverUrl!, `drop database ${name}`);
  }
  if (migrated) await withDatabase(env, migrate);
  return { env, drop };
}

export async function withDatabase<Result>(
  env: Record<string, string>,
  work: (db: Database) => Promise<Result>,
) {
  const db = await Database.open(loadConfig(env), new Metrics());
  try {
    return await work(db);
  } finally {
    await db.close();
  }
}

/** Holds the locks that a statement takes, on a connection of its own, until the returned function is called. */
export async function holdLock(databaseUrl: string, sql: string, params: unknown[] = []) {
  const connection = await createConnection(databaseUrl);
  await connection.query('set session transaction isolation level read committed');
  await connection.beginTransaction();
  await connection.query(sql, params);
  return async () => {
    await connection.rollback();
    await connection.end();
  };
}

async function runOn(url: string, sql: string) {
  const connection = await createConnection(url);
  await connection.query(sql).finally(() => connection.end());
}
