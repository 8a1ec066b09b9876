import { setTimeout as sleep } from 'node:timers/promises';
import { TableNotFoundException } from '@mikro-orm/core';
import type { Config } from '../config/config';
import { OperatorError } from '../domain/errors';
import { newId } from '../domain/ids';
import type { Metrics } from '../runtime/metrics';
import { Database } from './database';
import { classifyFailure } from './failures';
import { migrations } from './migrations';
import { MIGRATIONS_TABLE } from './options';

const LOCK_TABLE = 'claimbox_migration_lock';
const LEASE_MS = 15_000;

/** Applies the pending migrations and returns their names. Any number of processes may call it at once. */
export async function migrate(db: Database): Promise<string[]> {
  if ((await pendingMigrations(db)).length === 0) return [];
  return withLock(db, async () => (await db.orm.migrator.up()).map(({ name }) => name));
}

/** The embedded database migrates itself. On MySQL that is the operator's decision, and an old schema is refused. */
export async function openMigrated(config: Config, metrics: Metrics): Promise<Database> {
  const db = await Database.open(config, metrics);
  try {
    if (!config.DATABASE_URL) await migrate(db);
    const pending = await pendingMigrations(db);
    if (pending.length === 0) return db;
    throw new OperatorError(
      `The schema in DATABASE_URL is behind: it lacks ${pending.join(', ')}. Run \`claimbox migrate\`.`,
    );
  } catch (error) {
    await db.close();
    throw error;
  }
}

// Asking the migrator would create its table, and `serve` may have no right to.
async function pendingMigrations(db: Database): Promise<string[]> {
  const rows = await db
    .read()
    .select<{ name: string }>(`select name from ${MIGRATIONS_TABLE}`)
    .catch((error: unknown) => {
      if (error instanceof TableNotFoundException) return [];
      throw error;
    });
  return migrations.map(({ name }) => name).filter((name) => !rows.some((row) => row.name === name));
}

/** A leased row, because Galera has no GET_LOCK. The lease of a process that died runs out by itself. */
async function withLock<Result>(db: Database, work: () => Promise<Result>): Promise<Result> {
  const owner = newId();
  const run = (sql: string, params: (string | number)[] = []): Promise<number> =>
    db.transaction((tx) => tx.execute(sql, params));

  await run(
    `create table if not exists ${LOCK_TABLE} (id int not null primary key, owner varchar(36) not null, expires_ms bigint not null)`,
  );
  for (;;) {
    try {
      await run(`delete from ${LOCK_TABLE} where expires_ms < ?`, [Date.now()]);
      await run(`insert into ${LOCK_TABLE} values (1, ?, ?)`, [owner, Date.now() + LEASE_MS]);
      break;
    } catch (error) {
      const failure = classifyFailure(error);
      if (failure !== 'duplicate' && failure !== 'deadlock') throw error;
      await sleep(200);
    }
  }
  const renewal = setInterval(() => {
    // A renewal that fails is followed by another well within the lease.
    run(`update ${LOCK_TABLE} set expires_ms = ? where owner = ?`, [Date.now() + LEASE_MS, owner]).catch(
      () => 0,
    );
  }, LEASE_MS / 5);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await run(`delete from ${LOCK_TABLE} where owner = ?`, [owner]);
  }
}
