import type { Session } from '../../db/session';
import {
  BRIEF_REWARD,
  type BriefReward,
  isClaimableAt,
  Reward,
  RewardStatus,
} from '../../entities/reward.entity';
import { MAX_BALANCE } from '../../entities/wallet/wallet.entity';
import { groupBy } from '../../runtime/group-by';
import { allOf, type Condition, condition, ifGiven } from '../condition';
import { BY_ID, type Listing } from '../listing';

export interface RewardScope {
  userId?: string;
  status?: RewardStatus | null;
  claimable?: boolean | null;
  type?: string | null;
  currency?: string | null;
  createdFrom?: Date | null;
  createdBefore?: Date | null;
}

/** `statusAt`, in SQL. */
export function hasStatus(status: RewardStatus, now: Date): Condition {
  switch (status) {
    case RewardStatus.PENDING:
      return condition("status = 'PENDING' and (expires_at is null or expires_at > ?)", now);
    case RewardStatus.EXPIRED:
      return condition("status in ('EXPIRED', 'PENDING') and (status = 'EXPIRED' or expires_at <= ?)", now);
    default:
      return condition('status = ?', status);
  }
}

/** `isClaimableAt`, in SQL. */
export function isClaimable(now: Date): Condition {
  return allOf(
    hasStatus(RewardStatus.PENDING, now),
    condition('available_at is null or available_at <= ?', now),
  );
}

export const rewardListing: Listing<Reward, RewardScope> = {
  entity: Reward,
  table: 'rewards',
  sorting: BY_ID,
  where(scope, now) {
    const { sql, params } = isClaimable(now);
    return allOf(
      ifGiven('user_id = ?', scope.userId),
      scope.status ? hasStatus(scope.status, now) : undefined,
      scope.claimable == null ? undefined : { sql: scope.claimable ? sql : `not (${sql})`, params },
      ifGiven('type = ?', scope.type),
      ifGiven('currency = ?', scope.currency),
      ifGiven('created_at >= ?', scope.createdFrom),
      ifGiven('created_at < ?', scope.createdBefore),
    );
  },
  index({ userId, status, claimable }) {
    if (userId === undefined) return undefined;
    return status || claimable ? 'rewards_user_status' : 'rewards_user';
  },
  range: ({ userId, status, claimable }) => `${status ?? (claimable ? RewardStatus.PENDING : '')} ${userId}`,
  sifts: ({ status, claimable, type, currency, createdFrom, createdBefore }) =>
    status === RewardStatus.EXPIRED ||
    (claimable ?? type ?? currency ?? createdFrom ?? createdBefore) != null,
};

export const briefRewardListing: Listing<BriefReward, RewardScope> = {
  ...rewardListing,
  sorting: BY_ID,
  only: BRIEF_REWARD,
};

export interface ClaimableTotal {
  currency: string;
  count: number;
  amount: number;
}

interface ClaimableGroup extends ClaimableTotal {
  userId: string;
  opens: string | number | null;
  closes: string | number | null;
}

/**
 * What each user can claim at their own instant, in one statement. The instants lie milliseconds apart, so nearly all
 * rewards are claimable at all of them or at none. The few that open or close in between come in groups of their own.
 */
export async function sumClaimable(
  session: Session,
  users: readonly { key: string; now: Date }[],
): Promise<ClaimableTotal[][]> {
  const { dialect } = session;
  const instants = users.map(({ now }) => now.getTime());
  const [first, last] = [new Date(Math.min(...instants)), new Date(Math.max(...instants))];
  const rows = await session.select<ClaimableGroup>(
    `select user_id as userId, currency, count(*) as count, sum(amount) as amount,
       case when available_at > ? then available_at end as opens, case when expires_at <= ? then expires_at end as closes
     from rewards ${dialect.useIndex('rewards_user_status')}
     where user_id in (?) and status = 'PENDING' and (expires_at is null or expires_at > ?)
       and (available_at is null or available_at <= ?)
     group by user_id, currency, opens, closes`,
    [first, last, [...new Set(users.map(({ key }) => key))], first, last],
  );
  const groupsOf = groupBy(rows, (row) => row.userId);
  const toDate = (time: string | number | null): Date | null => (time === null ? null : dialect.toDate(time));
  return users.map(({ key, now }) => {
    const claimable = (groupsOf.get(key) ?? []).filter(({ opens, closes }) =>
      isClaimableAt(
        { status: RewardStatus.PENDING, availableAt: toDate(opens), expiresAt: toDate(closes) },
        now,
      ),
    );
    return [...groupBy(claimable, (group) => group.currency)].map(([currency, groups]) => ({
      currency,
      count: groups.reduce((sum, group) => sum + Number(group.count), 0),
      // No more than a wallet holds can be claimed, and no more than that can be written exactly.
      amount: Math.min(
        groups.reduce((sum, group) => sum + Number(group.amount), 0),
        MAX_BALANCE,
      ),
    }));
  });
}
