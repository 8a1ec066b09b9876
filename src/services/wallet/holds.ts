import type { Row } from '../../entities/row';
import { type Hold, HoldStatus } from '../../entities/wallet/hold.entity';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { endHolds, findPins, insertHold } from '../../repositories/wallet/hold.repository';
import type { EventType, NewEvent } from '../events/outbox';
import type { Ledger, Place } from './ledger';
import { sliceShares } from './shares';

export interface HoldEnding {
  /** The SPEND of a capture. */
  entryId: string | null;
  /** What was released into lots whose date had passed. */
  lapsed: number;
}

export async function placeHold(ledger: Ledger, place: Place, hold: Hold): Promise<void> {
  const pins = await ledger.pick(place, hold.amount);
  await insertHold(ledger.tx, hold, pins);
  ledger.hold(place, hold.amount, pins, hold.expiresAt);
  ledger.record(holdEvent('hold.placed', hold));
}

/** Spends `captured` of an active hold, the soonest to lapse first, and releases the rest. Zero releases it all. */
export async function endHold(
  ledger: Ledger,
  place: Place,
  hold: Hold,
  captured: number,
): Promise<HoldEnding> {
  const pins = (await findPins(ledger.tx, [hold.id])).get(hold.id) ?? [];
  ledger.unhold(place, hold.amount, pins);

  let entryId: string | null = null;
  if (captured > 0) {
    const entry = ledger.post({
      ...place,
      kind: LedgerEntryKind.SPEND,
      amount: -captured,
      shares: sliceShares(pins, 0, captured),
      description: hold.description,
    });
    entryId = entry.id;
    ledger.recordEntry('points.spent', entry, { orderId: null, holdId: hold.id });
    ledger.record(holdEvent('hold.captured', hold, { capturedAmount: captured, spendEntryId: entryId }));
  } else {
    ledger.record(holdEvent('hold.released', hold));
  }
  const status = captured > 0 ? HoldStatus.CAPTURED : HoldStatus.RELEASED;
  ledger.later(() => endHolds(ledger.tx, [hold.id], { status, entryId }, place.stamp));
  return { entryId, lapsed: ledger.lapse(place, sliceShares(pins, captured)) };
}

export function holdEvent(
  type: EventType,
  { id, userId, currency, amount, expiresAt }: Row<Hold>,
  data = {},
): NewEvent {
  return { type, userId, data: { hold: { id, currency, amount, expiresAt }, ...data } };
}
