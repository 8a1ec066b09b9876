import { classifyFailure, isOverdue, RowHeld } from './failures';
import type { Transaction } from './session';

/**
 * Runs `select`, which locks the rows of `table` that have these ids, given the clause that ends it.
 *
 * Waiting for one of several rows would keep the others locked meanwhile, and one stuck user would stall the rest. So
 * this fails with RowHeld instead. The transaction is rolled back, and runs again once that row has come free.
 */
export async function lockTogether<Result>(
  tx: Transaction,
  table: string,
  ids: readonly string[],
  select: (locking: string) => Promise<Result>,
): Promise<Result> {
  const { dialect, queueMs } = tx;
  if (new Set(ids).size === 1) return select(dialect.forUpdate);
  try {
    // Busy rows may never all be free at one instant. Queueing in id order gets them, and cannot deadlock.
    if (queueMs > 0)
      await tx.select(dialect.withTimeLimit(selectIds(tx, table, dialect.forUpdate), queueMs), [ids]);
    return await select(dialect.forUpdateNoWait);
  } catch (error) {
    if (classifyFailure(error) !== 'lock_timeout' && !isOverdue(error)) throw error;
    throw new RowHeld(table, await firstHeld(tx, table, ids));
  }
}

/** Waits for the row to come free. `tx` has not begun, so it holds nothing meanwhile, and nothing afterwards. */
export async function waitFor(tx: Transaction, { table, id }: RowHeld): Promise<void> {
  if (id !== undefined) await tx.select(selectIds(tx, table, tx.dialect.forUpdate), [[id]]);
}

async function firstHeld(
  tx: Transaction,
  table: string,
  ids: readonly string[],
): Promise<string | undefined> {
  const find = async (locking: string): Promise<string[]> =>
    (await tx.select<{ id: string }>(selectIds(tx, table, locking), [ids])).map((row) => row.id);
  const free = new Set(await find(tx.dialect.forUpdateSkipLocked));
  return (await find('')).find((id) => !free.has(id));
}

function selectIds({ dialect }: Transaction, table: string, locking: string): string {
  return `select id from ${table} ${dialect.usePrimaryKey(table)} where id in (?) order by id ${locking}`;
}
