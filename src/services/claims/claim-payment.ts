import type { Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { groupBy } from '../../runtime/group-by';
import { isId } from '../../domain/ids';
import type { Account } from '../../repositories/wallet/account.repository';
import { insertClaims } from '../../repositories/claim.repository';
import type { NewEntry } from '../../repositories/wallet/ledger.repository';
import { markClaimed } from '../../repositories/rewards/settle.repository';
import type { ClaimDecision } from './claim-outcomes';
import { type NewEvent, recordEvents, summariseEntry, summariseReward } from '../events/outbox';
import { postEntries } from '../wallet/ledger';

/** A claim with at least one winner. */
export interface ClaimPayment {
  claimId: string;
  account: Account;
  rewardIds: string[];
  decision: ClaimDecision;
  stamp: Stamp;
}

/** Pays claims of different users, in five statements however many claims and rewards there are. */
export async function payClaims(tx: Transaction, payments: ClaimPayment[], now: Date): Promise<void> {
  if (payments.length === 0) return;
  const claims = payments.map(({ claimId, account, decision, stamp }) => ({
    id: claimId,
    userId: account.userId,
    rewards: decision.winners,
    stamp,
  }));
  await insertClaims(tx, claims);
  await markClaimed(tx, claims, now);

  const entries = await postEntries(
    tx,
    payments.flatMap(({ claimId, account, decision, stamp }) =>
      Object.entries(decision.totals).map(([currency, amount]) => ({
        account,
        currency,
        amount,
        kind: LedgerEntryKind.CLAIM,
        claimId,
        stamp,
      })),
    ),
  );
  const entriesOf = groupBy(entries, (entry) => entry.claimId);
  await recordEvents(
    tx,
    payments.flatMap((payment) => eventsOf(payment, entriesOf.get(payment.claimId) ?? [])),
    now,
  );
}

function eventsOf(
  { claimId, account: { userId }, rewardIds, decision }: ClaimPayment,
  entries: NewEntry[],
): NewEvent[] {
  const { winners, outcomes } = decision;
  const claimed: NewEvent = {
    type: 'rewards.claimed',
    userId,
    data: {
      claimId,
      rewards: winners.map(summariseReward),
      entries: entries.map(summariseEntry),
    },
  };
  if (winners.length === outcomes.length) return [claimed];
  const data = {
    claimId,
    requestedCount: outcomes.length,
    claimedCount: winners.length,
    failedCount: outcomes.length - winners.length,
    // What is not an id is whatever the user typed, and is not passed on.
    items: rewardIds.map((id, index) => ({ rewardId: isId(id) ? id : null, outcome: outcomes[index] })),
  };
  return [claimed, { type: 'claim.partially_failed', userId, data }];
}
