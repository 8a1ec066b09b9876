import type { Transaction } from '../../db/session';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { newId } from '../../domain/ids';
import type { NewEntry } from '../../repositories/wallet/ledger.repository';
import { type EventType, type NewEvent, recordEvents, summariseEntry } from '../events/outbox';
import { postEntries, type Posting } from './ledger';

/** A signed change to one wallet. */
export type Movement = Omit<Posting, 'kind' | 'id' | 'claimId'>;

/** Each of these writes one ledger entry with its event, and returns the entry's id. */
export function postSpend(tx: Transaction, debit: Movement, orderId: string | null): Promise<string> {
  return post(tx, { ...debit, kind: LedgerEntryKind.SPEND }, 'points.spent', { orderId });
}

export function postRefund(
  tx: Transaction,
  credit: Movement,
  spendEntryId: string,
  orderId: string | null,
): Promise<string> {
  const posting = { ...credit, kind: LedgerEntryKind.REFUND, sourceEntryId: spendEntryId };
  return post(tx, posting, 'points.refunded', { spendEntryId, orderId });
}

export function postAdjustment(tx: Transaction, change: Movement): Promise<string> {
  return post(tx, { ...change, kind: LedgerEntryKind.ADJUSTMENT }, 'points.adjusted', {});
}

export async function postTransfer(
  tx: Transaction,
  debit: Movement,
  credit: Movement,
): Promise<{ debitId: string; creditId: string }> {
  const kind = LedgerEntryKind.TRANSFER;
  const debitId = newId();
  const [sent, received] = (await postEntries(tx, [
    { ...debit, kind, id: debitId },
    { ...credit, kind, sourceEntryId: debitId },
  ])) as [NewEntry, NewEntry];
  const sideOf = (own: NewEntry, other: NewEntry): NewEvent =>
    eventOf('points.transferred', own, { counterpartyId: other.userId, counterpartEntryId: other.id });
  await recordEvents(tx, [sideOf(sent, received), sideOf(received, sent)], debit.stamp.at);
  return { debitId, creditId: received.id };
}

async function post(tx: Transaction, posting: Posting, type: EventType, data: object): Promise<string> {
  const [entry] = (await postEntries(tx, [posting])) as [NewEntry];
  await recordEvents(tx, [eventOf(type, entry, data)], posting.stamp.at);
  return entry.id;
}

function eventOf(type: EventType, entry: NewEntry, data: object): NewEvent {
  return { type, userId: entry.userId, data: { entry: summariseEntry(entry), ...data } };
}
