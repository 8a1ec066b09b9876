import type { Session } from '../db/session';
import { Reward } from '../entities/reward.entity';
import { User, UserStatus } from '../entities/user.entity';

export interface UserState {
  deleted: boolean;
  active: boolean;
}

export type RewardValue = Pick<Reward, 'id' | 'userId' | 'type' | 'amount' | 'currency'>;

/** Those of the users who exist. It takes no lock, and reads plain rows, since an import may name millions. */
export async function findUserStates({ em }: Session, ids: string[]): Promise<Map<string, UserState>> {
  if (ids.length === 0) return new Map();
  const users = await em
    .createQueryBuilder(User)
    .select(['id', 'status', 'deletedAt'])
    .where({ id: { $in: ids } })
    .execute();
  return new Map(
    users.map(({ id, status, deletedAt }) => [
      id,
      { deleted: deletedAt != null, active: status === UserStatus.ACTIVE },
    ]),
  );
}

export async function findRewardValues({ em }: Session, rewardIds: string[]): Promise<RewardValue[]> {
  if (rewardIds.length === 0) return [];
  return em.find(
    Reward,
    { id: { $in: rewardIds } },
    { fields: ['userId', 'type', 'amount', 'currency'], disableIdentityMap: true },
  );
}

/**
 * For pairs of a user id and the start of a reference, how many rewards there are. The prefixes have one length,
 * and are followed by ASCII. Each is a range of the index, so a user's other rewards cost nothing.
 */
export async function countByPrefix(
  session: Session,
  pairs: [string, string][],
): Promise<{ prefix: string; count: number }[]> {
  if (!pairs[0]) return [];
  const rows = await session.select<{ prefix: string; count: number }>(
    `select substr(reference, 1, ${pairs[0][1].length}) as prefix, count(*) as count
     from rewards ${session.dialect.useIndex('rewards_reference')}
     where ${anyOf('(user_id = ? and reference > ? and reference < ?)', pairs.length)} group by prefix`,
    pairs.flatMap(([userId, prefix]) => [userId, prefix, `${prefix}~`]),
  );
  return rows.map((row) => ({ ...row, count: Number(row.count) }));
}

/** Bracketed in halves, because SQLite limits the depth of an expression. */
function anyOf(sql: string, count: number): string {
  return count === 1 ? sql : `(${anyOf(sql, count >> 1)} or ${anyOf(sql, count - (count >> 1))})`;
}
