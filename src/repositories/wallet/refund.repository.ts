import { raw } from '@mikro-orm/core';
import type { Session } from '../../db/session';
import { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';

export interface Refunded {
  spendEntryId: string;
  amount: number;
}

/** How much of each spend has been returned. A spend with no refund is left out. */
export async function sumRefunds(session: Session, spendEntryIds: readonly string[]): Promise<Refunded[]> {
  const rows = await session.em
    .createQueryBuilder(LedgerEntry)
    .select(['sourceEntryId', raw('sum(amount) as amount')])
    .where({ sourceEntryId: { $in: spendEntryIds } })
    .groupBy('sourceEntryId')
    .execute<{ sourceEntryId: string; amount: number | string }[]>();
  return rows.map((row) => ({ spendEntryId: row.sourceEntryId, amount: Number(row.amount) }));
}
