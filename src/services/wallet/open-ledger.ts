import type { Config } from '../../config/config';
import type { Transaction } from '../../db/session';
import { HoldStatus } from '../../entities/wallet/hold.entity';
import type { Share } from '../../entities/wallet/lot.entity';
import { walletId, type WalletKey } from '../../entities/wallet/wallet.entity';
import type { Account } from '../../repositories/wallet/account.repository';
import { endHolds, findPins, findTimedOutHolds } from '../../repositories/wallet/hold.repository';
import { findNextDue } from '../../repositories/wallet/lapse.repository';
import { deleteLots, findLapsedLots } from '../../repositories/wallet/lot.repository';
import { groupBy } from '../../runtime/group-by';
import { holdEvent } from './holds';
import { EXPIRY_ACTOR, Ledger, type Place } from './ledger';
import { sumOf } from './shares';

/** Points that left a balance at `at`: their lot's date, or their hold's time-out if that was later. */
interface Lapse extends WalletKey, Share {
  at: Date;
}

/**
 * A ledger for accounts that are locked, with every time-out and lapse up to `now` already applied to them. That reads
 * nothing unless one of the wallets is due, and writes nothing until the ledger does.
 */
export async function openLedger(
  tx: Transaction,
  config: Config,
  accounts: ReadonlyMap<string, Account>,
  now: Date,
): Promise<Ledger> {
  const ledger = new Ledger(tx, config, now);
  const due: (WalletKey & { held: number })[] = [];
  for (const { userId, wallets } of accounts.values()) {
    for (const [currency, { dueAt, held }] of wallets)
      if (dueAt && dueAt <= now) due.push({ userId, currency, held });
  }
  if (due.length === 0) return ledger;

  const stamp = { at: now, by: EXPIRY_ACTOR.label };
  const placeOf = ({ userId, currency }: WalletKey): Place => ({
    account: accounts.get(userId) as Account,
    currency,
    stamp,
  });
  for (const next of await findNextDue(tx, due, now)) ledger.change(placeOf(next)).dueAt = next.dueAt;

  const lots = await findLapsedLots(tx, due, now);
  ledger.later(() => deleteLots(tx, lots));
  const lapses = lots.flatMap(({ userId, currency, expiresAt, amount, held }): Lapse[] =>
    amount > held ? [{ userId, currency, expiresAt, amount: amount - held, at: expiresAt }] : [],
  );

  const holds = await findTimedOutHolds(
    tx,
    due.filter(({ held }) => held > 0),
    now,
  );
  const holdIds = holds.map((hold) => hold.id);
  const pinsOf = await findPins(tx, holdIds);
  ledger.later(() => endHolds(tx, holdIds, { status: HoldStatus.EXPIRED, entryId: null }, stamp));
  for (const hold of holds) {
    const { userId, currency } = hold;
    const pins = pinsOf.get(hold.id) ?? [];
    ledger.unhold(placeOf(hold), hold.amount, pins);
    ledger.record(holdEvent('hold.expired', hold));
    for (const { expiresAt, amount } of pins) {
      lapses.push({
        userId,
        currency,
        expiresAt,
        amount,
        at: expiresAt > hold.expiresAt ? expiresAt : hold.expiresAt,
      });
    }
  }

  for (const lapse of inOrder(lapses)) ledger.lapse(placeOf(lapse), [lapse], lapse.at);
  return ledger;
}

/** One for each lot and instant, oldest first, so that the entries are the same however late they are posted. */
function inOrder(lapses: Lapse[]): Lapse[] {
  const alike = groupBy(lapses, (each) => `${+each.at} ${+each.expiresAt} ${walletId(each)}`);
  return [...alike.values()]
    .map((group) => ({ ...(group[0] as Lapse), amount: sumOf(group) }))
    .sort((a, b) => +a.at - +b.at || +a.expiresAt - +b.expiresAt);
}
