import { systemActor } from '../../domain/actor';
import { lockFreePendingIds } from '../../repositories/rewards/expiry.repository';
import { findOverdue, markExpired } from '../../repositories/rewards/settle.repository';
import { type Core, stampOf } from '../core';
import { recordEvents, rewardEvents } from '../events/outbox';

const SWEEPER = systemActor('expiry');
const EXPIRY_BATCH = 200;

/** Reads show a reward as expired from its instant on. The sweep stores that, and writes the event. */
export class RewardExpiryService {
  constructor(private readonly core: Core) {}

  /** Works one small batch, and says whether to call it again at once. */
  async sweep(): Promise<boolean> {
    const { db, clock } = this.core;
    const overdue = await findOverdue(db.read(), EXPIRY_BATCH, clock());
    if (overdue.length === 0) return false;
    return db.transaction(async (tx) => {
      const free = await lockFreePendingIds(
        tx,
        overdue.map((reward) => reward.id),
      );
      const rewards = overdue.filter((reward) => free.has(reward.id));
      const stamp = stampOf(SWEEPER, clock);
      await markExpired(tx, rewards, stamp);
      await recordEvents(tx, rewardEvents('rewards.expired', rewards), stamp.at);
      return rewards.length > 0;
    });
  }
}
