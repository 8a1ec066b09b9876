import type { Transaction } from '../../db/session';

/** Locks those of the rewards that are still pending and that nobody else holds, so the sweep waits for no one. */
export async function lockFreePendingIds(tx: Transaction, ids: string[]): Promise<Set<string>> {
  const { dialect } = tx;
  const rows = await tx.select<{ id: string }>(
    `select id from rewards ${dialect.usePrimaryKey('rewards')}
     where id in (?) and status = 'PENDING' ${dialect.forUpdateSkipLocked}`,
    [ids],
  );
  return new Set(rows.map((row) => row.id));
}
