import type { Session } from '../../db/session';

export interface Refunded {
  spendEntryId: string;
  amount: number;
}

/** How much of each spend has been returned. A spend with no refund is left out. */
export async function sumRefunds(session: Session, spendEntryIds: readonly string[]): Promise<Refunded[]> {
  const rows = await session.select<Refunded>(
    `select source_entry_id as spendEntryId, sum(amount) as amount from ledger_entries
     where source_entry_id in (?) group by source_entry_id`,
    [spendEntryIds],
  );
  return rows.map((row) => ({ ...row, amount: Number(row.amount) }));
}
