import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Audited, type Stamp } from '../../entities/audited';
import { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { WalletKey } from '../../entities/wallet/wallet.entity';
import { condition } from '../condition';
import type { Listing } from '../listing';

export type NewEntry = Omit<LedgerEntry, keyof Audited> & { stamp: Stamp };

export const ledgerListing: Listing<LedgerEntry, WalletKey> = {
  entity: LedgerEntry,
  table: 'ledger_entries',
  sorting: {
    by: 'sequence desc',
    positionOf: (entry) => String(entry.sequence).padStart(10, '0'),
    after: (position) =>
      /^\d{10}$/.test(position) ? condition('sequence < ?', Number(position)) : undefined,
  },
  where: ({ userId, currency }) => ({ userId, currency }),
  index: () => 'ledger_entries_sequence',
};

export function findEntry(session: Session, id: string): Promise<LedgerEntry | null> {
  return session.em.findOne(LedgerEntry, id);
}

export function insertEntries(tx: Transaction, entries: NewEntry[]): Promise<void> {
  return tx.insert(
    'ledger_entries',
    entries.map((entry) => ({
      id: entry.id,
      user_id: entry.userId,
      currency: entry.currency,
      sequence: entry.sequence,
      kind: entry.kind,
      amount: entry.amount,
      balance_after: entry.balanceAfter,
      description: entry.description,
      claim_id: entry.claimId,
      source_entry_id: entry.sourceEntryId,
      reward_id: entry.rewardId,
      ...auditColumns(entry.stamp),
    })),
  );
}
