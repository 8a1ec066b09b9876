import type { Stamp } from '../../entities/audited';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { Share } from '../../entities/wallet/lot.entity';
import { isId } from '../../domain/ids';
import type { Account } from '../../repositories/wallet/account.repository';
import { insertClaims } from '../../repositories/claim.repository';
import type { NewEntry } from '../../repositories/wallet/ledger.repository';
import { markClaimed, type RewardState } from '../../repositories/rewards/settle.repository';
import type { ClaimDecision } from './claim-outcomes';
import { type NewEvent, summariseEntry, summariseReward } from '../events/outbox';
import type { Ledger } from '../wallet/ledger';

/** A claim with at least one winner. */
export interface ClaimPayment {
  claimId: string;
  account: Account;
  rewardIds: string[];
  decision: ClaimDecision;
  stamp: Stamp;
}

/**
 * Pays claims of different users and writes the ledger, in five statements however many claims and rewards there are.
 * Points that lapse add two.
 */
export async function payClaims(ledger: Ledger, payments: ClaimPayment[]): Promise<void> {
  if (payments.length === 0) return;
  const { tx, lifetimes, now } = ledger;
  const lotOf = (reward: RewardState): Date | null => lifetimes.endOf(reward.currency, reward);
  const claims = payments.map(({ claimId, account, decision, stamp }) => ({
    id: claimId,
    userId: account.userId,
    rewards: decision.winners,
    stamp,
  }));
  for (const payment of payments) {
    const { claimId, account, decision, stamp } = payment;
    const entries = Object.entries(decision.totals).map(([currency, amount]) => {
      const shares = sharesOf(decision.winners, currency, lotOf);
      return ledger.post({ account, currency, amount, kind: LedgerEntryKind.CLAIM, shares, claimId, stamp });
    });
    for (const event of eventsOf(payment, entries)) ledger.record(event);
  }
  await tx.together(
    () => insertClaims(tx, claims),
    () => markClaimed(tx, claims, lotOf, now),
    () => ledger.write(),
  );
}

function sharesOf(
  rewards: RewardState[],
  currency: string,
  lotOf: (reward: RewardState) => Date | null,
): Share[] {
  const shares = new Map<number, Share>();
  for (const reward of rewards) {
    const expiresAt = reward.currency === currency ? lotOf(reward) : null;
    if (!expiresAt) continue;
    const amount = (shares.get(expiresAt.getTime())?.amount ?? 0) + reward.amount;
    shares.set(expiresAt.getTime(), { expiresAt, amount });
  }
  return [...shares.values()];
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
