import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import { type Reward, RewardStatus } from '../../entities/reward.entity';

export type ReferencedReward = Pick<Reward, 'id' | 'userId' | 'reference' | 'type' | 'amount' | 'currency'>;
export type NewReward = ReferencedReward & Pick<Reward, 'title' | 'metadata' | 'availableAt' | 'expiresAt'>;

/** Looks up pairs of user id and reference. */
export async function findByReferences(
  session: Session,
  pairs: [string, string][],
): Promise<ReferencedReward[]> {
  if (pairs.length === 0) return [];
  const { dialect } = session;
  const rows = await session.select<ReferencedReward>(
    `select id, user_id as userId, reference, type, amount, currency
     from rewards ${dialect.useIndex('rewards_reference')} where ${dialect.pairIn('user_id', 'reference')}`,
    [pairs],
  );
  for (const row of rows) row.amount = Number(row.amount);
  return rows;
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
      ...audit,
    })),
  );
}
