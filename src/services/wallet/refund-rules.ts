import type { Transaction } from '../../db/session';
import { type LedgerEntry, LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { type Refusal, refusal } from '../../domain/errors';
import { findItemPaidBy } from '../../repositories/shop/order.repository';
import { sumRefunds } from '../../repositories/wallet/refund.repository';

/**
 * How much of the entry to return, or why it cannot be. Call it after reading the wallet: where the lock has not kept
 * a rival out, a refund that this misses has then taken the sequence number that ours would.
 */
export async function decideRefund(
  tx: Transaction,
  { id, kind, amount, currency }: LedgerEntry,
  asked: number | null,
): Promise<number | Refusal> {
  if (kind !== LedgerEntryKind.SPEND) {
    return notRefundable(`Only a SPEND can be refunded, and this entry's kind is ${kind}.`);
  }
  const item = await findItemPaidBy(tx, id);
  if (item) return notRefundable(`This spend paid for order ${item.orderId}. Cancel the order instead.`);

  const [refunded] = await sumRefunds(tx, [id]);
  const left = -amount - (refunded?.amount ?? 0);
  if (left > 0 && (asked ?? left) <= left) return asked ?? left;
  const message = `Of the ${-amount} ${currency} spent, ${left} can still be refunded.`;
  return refusal('REFUND_EXCEEDS_SPEND', message, 'amount');
}

function notRefundable(message: string): Refusal {
  return refusal('NOT_REFUNDABLE', message, 'entryId');
}
