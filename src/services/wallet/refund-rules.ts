import type { Transaction } from '../../db/session';
import { type LedgerEntry, LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { type Refusal, refusal } from '../../domain/errors';
import { findItemPaidBy } from '../../repositories/shop/order.repository';
import { sumRefunds } from '../../repositories/wallet/refund.repository';

/**
 * How much of the entry to return, or why it cannot be. Call it after reading the wallet. Then, if another node has
 * made a refund that this does not see, the two entries get the same sequence number and this one is retried.
 */
export async function decideRefund(
  tx: Transaction,
  { id, kind, amount, currency }: LedgerEntry,
  asked: number | null,
): Promise<{ amount: number; unrefunded: number } | Refusal> {
  if (kind !== LedgerEntryKind.SPEND) {
    return notRefundable(`Only a SPEND can be refunded, and this entry's kind is ${kind}.`);
  }
  const item = await findItemPaidBy(tx, id);
  if (item) return notRefundable(`This spend paid for order ${item.orderId}. Cancel the order instead.`);

  const [refunded] = await sumRefunds(tx, [id]);
  const left = -amount - (refunded?.amount ?? 0);
  if (left > 0 && (asked ?? left) <= left) return { amount: asked ?? left, unrefunded: left };
  const message = `Of the ${-amount} ${currency} spent, ${left} can still be refunded.`;
  return refusal('REFUND_EXCEEDS_SPEND', message, 'amount');
}

function notRefundable(message: string): Refusal {
  return refusal('NOT_REFUNDABLE', message, 'entryId');
}
