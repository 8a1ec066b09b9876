import { isClaimableAt, type RewardStatus, statusAt } from '../../entities/reward.entity';
import { MAX_BALANCE } from '../../entities/wallet/wallet.entity';
import type { Account } from '../../repositories/wallet/account.repository';
import type { RewardState } from '../../repositories/rewards/settle.repository';
import { BatchPolicy } from '../partial-success';
import { balanceOf } from '../wallet/balance-rules';

/** Where two failures apply, the earlier one here is reported. */
export enum ClaimOutcome {
  CLAIMED = 'CLAIMED',
  NOT_FOUND = 'NOT_FOUND',
  ALREADY_CLAIMED = 'ALREADY_CLAIMED',
  CANCELLED = 'CANCELLED',
  EXPIRED = 'EXPIRED',
  NOT_YET_AVAILABLE = 'NOT_YET_AVAILABLE',
  BALANCE_LIMIT = 'BALANCE_LIMIT',
  ABORTED = 'ABORTED',
  CONFLICT = 'CONFLICT',
}

const WHEN_NOT_CLAIMABLE: Record<RewardStatus, ClaimOutcome> = {
  CLAIMED: ClaimOutcome.ALREADY_CLAIMED,
  CANCELLED: ClaimOutcome.CANCELLED,
  EXPIRED: ClaimOutcome.EXPIRED,
  PENDING: ClaimOutcome.NOT_YET_AVAILABLE,
};

export interface ClaimDecision {
  outcomes: ClaimOutcome[];
  winners: RewardState[];
  /** What to credit, by currency. */
  totals: Record<string, number>;
}

/** Decides every item of one claim. A missing reward is `undefined`. */
export function decideClaim(
  rewards: (RewardState | undefined)[],
  account: Account,
  policy: BatchPolicy,
  now: Date,
): ClaimDecision {
  const winners: RewardState[] = [];
  const totals: Record<string, number> = {};
  const outcomes = rewards.map((reward) => {
    if (reward?.userId !== account.userId) return ClaimOutcome.NOT_FOUND;
    if (!isClaimableAt(reward, now)) return WHEN_NOT_CLAIMABLE[statusAt(reward, now)];
    const credited = totals[reward.currency] ?? 0;
    if (reward.amount > MAX_BALANCE - balanceOf(account, reward.currency) - credited)
      return ClaimOutcome.BALANCE_LIMIT;
    totals[reward.currency] = credited + reward.amount;
    winners.push(reward);
    return ClaimOutcome.CLAIMED;
  });
  const decision = { outcomes, winners, totals };
  const aborts = policy === BatchPolicy.ALL_OR_NOTHING && winners.length < rewards.length;
  return aborts ? withoutWinners(decision, ClaimOutcome.ABORTED) : decision;
}

/** The same decision with nothing paid: what would have been claimed reports `outcome` instead. */
export function withoutWinners({ outcomes }: ClaimDecision, outcome: ClaimOutcome): ClaimDecision {
  return {
    outcomes: outcomes.map((own) => (own === ClaimOutcome.CLAIMED ? outcome : own)),
    winners: [],
    totals: {},
  };
}
