import { setTimeout as sleep } from 'node:timers/promises';
import { TableNotFoundException } from '@mikro-orm/core';
import type { Config } from '../config/config';
import { OperatorError } from '../domain/errors';
import { newId } from '../domain/ids';
import type { Metrics } from '../runtime/metrics';
import { Database } from './database';
import { Deadline } from './deadline';
import { classifyFailure } from './failures';
import { migrations } from './migrations';
import { REQUIRED_MIGRATIONS_TABLE } from './migrations/table-migration';
import { LOCK_TABLE, MIGRATIONS_TABLE } from './options';

const LEASE_MS = 15_000;
const TABLE_WAITS = 20;

/** Applies the pending migrations and returns their names. Any number of processes may call it at once. */
export async function migrate(db: Database): Promise<string[]> {
  if ((await pendingMigrations(db)).length === 0) return [];
  return withLock(db, async () => {
    const pending = await pendingMigrations(db);
    await applyPending(db);
    return pending;
  });
}

/** A schema change gives up soon on a table that is in use, as traffic queues behind it, and then tries again. */
async function applyPending(db: Database): Promise<void> {
  const { migrator } = db.ormFor({ deadline: Deadline.Migration });
  for (let waits = 1; ; waits++) {
    try {
      return void (await migrator.up());
    } catch (error) {
      const failure = classifyFailure((error as Error).cause ?? error);
      if (waits === TABLE_WAITS || (failure !== 'lock_timeout' && failure !== 'deadlock')) throw error;
      await sleep(1000);
    }
  }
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

/** Refuses a database that a later release has closed to this one. */
async function pendingMigrations(db: Database): Promise<string[]> {
  const known = migrations.map(({ name }) => name);
  const unknown = (await namesIn(db, REQUIRED_MIGRATIONS_TABLE)).filter((name) => !known.includes(name));
  if (unknown.length > 0) {
    throw new OperatorError(
      `This release is too old for the database: it may not write there since the migration ${unknown.join(', ')}. Upgrade Claimbox.`,
    );
  }
  const applied = await namesIn(db, MIGRATIONS_TABLE);
  return known.filter((name) => !applied.includes(name));
}

// Asking the migrator would create its table, and `serve` may have no right to.
async function namesIn(db: Database, table: string): Promise<string[]> {
  try {
    return (await db.read().select<{ name: string }>(`select name from ${table}`)).map((row) => row.name);
  } catch (error) {
    if (error instanceof TableNotFoundException) return [];
    throw error;
  }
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
