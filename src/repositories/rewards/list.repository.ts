import type { Session } from '../../db/session';
import { Reward, RewardStatus } from '../../entities/reward.entity';
import { MAX_BALANCE, type WalletKey } from '../../entities/wallet/wallet.entity';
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
};

export interface ClaimableTotal extends WalletKey {
  count: number;
  amount: number;
}

export async function sumClaimable(
  session: Session,
  userIds: readonly string[],
  now: Date,
): Promise<ClaimableTotal[]> {
  const where = allOf(condition('user_id in (?)', userIds), isClaimable(now));
  const rows = await session.select<ClaimableTotal>(
    `select user_id as userId, currency, count(*) as count, sum(amount) as amount
     from rewards ${session.dialect.useIndex('rewards_user_status')} where ${where.sql} group by user_id, currency`,
    where.params,
  );
  // No more than a wallet holds can be claimed, and no more than that can be written exactly.
  return rows.map((row) => ({
    ...row,
    count: Number(row.count),
    amount: Math.min(Number(row.amount), MAX_BALANCE),
  }));
}
