import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { Account } from '../../repositories/wallet/account.repository';
import { findSharesTakenBy } from '../../repositories/wallet/lot.repository';
import type { Ledger, Place } from './ledger';
import type { Lifetime } from './lifetimes';
import { sliceShares } from './shares';

// Each of these posts its entries with their events, and says which lots the points leave or enter.

/** So many points, to or from one wallet. Only an adjustment's amount can be negative. */
export interface Movement extends Place {
  amount: number;
  description?: string | null;
}

export async function postSpend(ledger: Ledger, debit: Movement, orderId: string | null): Promise<string> {
  const shares = await ledger.pick(debit, debit.amount);
  const entry = ledger.post({ ...debit, kind: LedgerEntryKind.SPEND, amount: -debit.amount, shares });
  ledger.recordEntry('points.spent', entry, { orderId });
  return entry.id;
}

/** `unrefunded` is what was left of the spend before this. The points that it took last are returned first. */
export async function postRefund(
  ledger: Ledger,
  credit: Movement,
  { spendEntryId, unrefunded, orderId }: { spendEntryId: string; unrefunded: number; orderId: string | null },
): Promise<{ entryId: string; lapsed: number }> {
  const taken = await findSharesTakenBy(ledger.tx, spendEntryId);
  const shares = sliceShares(taken, unrefunded - credit.amount, unrefunded);
  const entry = ledger.post({ ...credit, kind: LedgerEntryKind.REFUND, shares, sourceEntryId: spendEntryId });
  ledger.recordEntry('points.refunded', entry, { spendEntryId, orderId });
  return { entryId: entry.id, lapsed: ledger.lapse(credit, shares) };
}

export async function postAdjustment(ledger: Ledger, change: Movement, lifetime: Lifetime): Promise<string> {
  const { currency, amount } = change;
  const expiresAt = ledger.lifetimes.endOf(currency, lifetime);
  const credited = expiresAt ? [{ expiresAt, amount }] : [];
  const shares = amount > 0 ? credited : await ledger.pick(change, -amount);
  const entry = ledger.post({ ...change, kind: LedgerEntryKind.ADJUSTMENT, shares });
  ledger.recordEntry('points.adjusted', entry);
  return entry.id;
}

/** The points keep their dates. */
export async function postTransfer(
  ledger: Ledger,
  debit: Movement,
  recipient: Account,
): Promise<{ debitId: string; creditId: string }> {
  const posting = {
    ...debit,
    kind: LedgerEntryKind.TRANSFER,
    shares: await ledger.pick(debit, debit.amount),
  };
  const sent = ledger.post({ ...posting, amount: -debit.amount });
  const received = ledger.post({ ...posting, account: recipient, sourceEntryId: sent.id });
  for (const [own, other] of [
    [sent, received],
    [received, sent],
  ] as const) {
    ledger.recordEntry('points.transferred', own, {
      counterpartyId: other.userId,
      counterpartEntryId: other.id,
    });
  }
  return { debitId: sent.id, creditId: received.id };
}
