import type { Session } from '../../db/session';
import { Reward } from '../../entities/reward.entity';
import type { LotKey } from './lot.repository';

export type RewardName = Pick<Reward, 'id'> | { userId: string; reference: string };

export function findReward(session: Session, name: RewardName): Promise<Reward | null> {
  return session.em.findOne(Reward, name);
}

/** What has lapsed in a lot, less what reversals have already counted as taken back. */
export async function sumUncountedLapse(
  session: Session,
  { userId, currency, expiresAt }: LotKey,
): Promise<number> {
  const [row] = await session.select<Record<'lapsed' | 'counted', number | string | null>>(
    `select
       (select -sum(m.amount) from ledger_entries e join ledger_entry_lots m on m.entry_id = e.id
        where e.user_id = ? and e.currency = ? and e.kind = 'EXPIRY' and m.expires_at = ?) as lapsed,
       (select sum(reversed_by_lapse) from rewards where user_id = ? and currency = ? and points_expire_at = ?) as counted`,
    [userId, currency, expiresAt, userId, currency, expiresAt],
  );
  return Number(row?.lapsed) - Number(row?.counted);
}
