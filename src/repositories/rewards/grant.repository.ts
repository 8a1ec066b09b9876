import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import { Reward, RewardStatus } from '../../entities/reward.entity';
import { rowReader } from '../rows';

type Terms =
  'type' | 'amount' | 'currency' | 'availableAt' | 'expiresAt' | 'pointsExpireAt' | 'pointsLifetimeDays';

export type ReferencedReward = Pick<Reward, 'id' | 'userId' | 'reference' | 'status' | Terms>;
export type NewReward = Pick<Reward, 'id' | 'userId' | 'reference' | 'title' | 'metadata' | Terms>;

/** Looks up pairs of user id and reference. */
export async function findByReferences(
  session: Session,
  pairs: [string, string][],
): Promise<ReferencedReward[]> {
  if (pairs.length === 0) return [];
  const { dialect } = session;
  const rows = await session.select(
    `select id, user_id, reference, status, type, amount, currency, available_at, expires_at, points_expire_at,
       points_lifetime_days
     from rewards ${dialect.useIndex('rewards_reference')} where ${dialect.pairIn('user_id', 'reference')}`,
    [pairs],
  );
  return rows.map(rowReader(session, Reward));
}

export function insertRewards(tx: Transaction, rewards: NewReward[], stamp: Stamp): Promise<void> {
  const audit = auditColumns(stamp);
  return tx.insert(
    'rewards',
    rewards.map((reward) => ({
      id: reward.id,
      user_id: reward.userId,
      type: reward.type,
      title: reward.title,
      amount: reward.amount,
      currency: reward.currency,
      status: RewardStatus.PENDING,
      reference: reward.reference,
      metadata: reward.metadata,
      available_at: reward.availableAt,
      expires_at: reward.expiresAt,
      settles_at: reward.expiresAt,
      points_expire_at: reward.pointsExpireAt,
      points_lifetime_days: reward.pointsLifetimeDays,
      ...audit,
    })),
  );
}
