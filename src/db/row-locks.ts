import { setTimeout as sleep } from 'node:timers/promises';
import { classifyFailure, RowHeld } from './failures';
import type { Transaction } from './session';

const GATHER_MS = 100;

/**
 * Runs `select`, which locks the rows of `table` that have these ids, given the clause that ends it.
 *
 * Waiting for one of several rows would keep the others locked meanwhile, and one stuck user would stall the rest. So
 * this fails with RowHeld instead, the transaction is rolled back, and its next try first waits for that row alone.
 */
export async function lockTogether<Result>(
  tx: Transaction,
  table: string,
  ids: readonly string[],
  select: (locking: string) => Promise<Result>,
): Promise<Result> {
  const { dialect, heldUpBy } = tx;
  if (new Set(ids).size === 1) return select(dialect.forUpdate);
  if (heldUpBy !== undefined && ids.includes(heldUpBy)) {
    await selectIds(tx, table, [heldUpBy], dialect.forUpdate);
    await gather(tx, table, ids);
  }
  try {
    return await select(dialect.forUpdateNoWait);
  } catch (error) {
    if (classifyFailure(error) !== 'lock_timeout') throw error;
    throw new RowHeld((await lockFree(tx, table, ids))[0]);
  }
}

/**
 * Among a thousand busy users, some are in a claim at any instant, and a write that needed them all free at once would
 * never run. So a try that has had to wait takes each row as it comes free, for a tenth of a second at most.
 */
async function gather(tx: Transaction, table: string, ids: readonly string[]): Promise<void> {
  let held = await lockFree(tx, table, ids);
  // The time varies, so that of two writes that each hold what the other needs, one gives way first.
  const end = performance.now() + GATHER_MS * (0.5 + Math.random() / 2);
  while (held.length > 0 && performance.now() < end) {
    await sleep(2);
    held = await lockFree(tx, table, held);
  }
}

/** Locks the rows that are free, and returns the ids of those that others hold. */
async function lockFree(tx: Transaction, table: string, ids: readonly string[]): Promise<string[]> {
  const locked = new Set(await selectIds(tx, table, ids, tx.dialect.forUpdateSkipLocked));
  const missing = ids.filter((id) => !locked.has(id));
  return missing.length === 0 ? [] : selectIds(tx, table, missing, '');
}

async function selectIds(
  tx: Transaction,
  table: string,
  ids: readonly string[],
  locking: string,
): Promise<string[]> {
  const rows = await tx.select<{ id: string }>(
    `select id from ${table} ${tx.dialect.usePrimaryKey(table)} where id in (?) order by id ${locking}`,
    [ids],
  );
  return rows.map((row) => row.id);
}
