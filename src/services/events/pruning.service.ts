import { systemActor } from '../../domain/actor';
import { DAY } from '../../files/cells/wall-clock';
import {
  deleteEvents,
  type DispatchedEvent,
  findDispatchedBefore,
} from '../../repositories/events/event.repository';
import { lockFreePendingIds } from '../../repositories/rewards/expiry.repository';
import { deleteJobs, findJobsFinishedBefore } from '../../repositories/job.repository';
import { findOverdue, markExpired } from '../../repositories/rewards/settle.repository';
import { findOwedEventIds } from '../../repositories/events/delivery.repository';
import { type Core, stampOf } from '../core';
import { recordEvents, rewardEvents } from './outbox';

const SWEEPER = systemActor('expiry');
const EXPIRY_BATCH = 200;
const PRUNE_BATCH = 500;

/** Each method works one small batch, and says whether to call it again at once. */
export class HousekeepingService {
  /** How far this pass has come. Events that are still owed stay, and would otherwise fill every batch. */
  private prunedUpTo?: DispatchedEvent;

  constructor(private readonly core: Core) {}

  /** Reads show a reward as expired from its instant on. The sweep stores that, and writes the event. */
  async expireRewards(): Promise<boolean> {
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

  async prune(): Promise<boolean> {
    const { clock, config } = this.core;
    const cutoff = new Date(clock().getTime() - config.RETENTION_DAYS * DAY);
    return (await this.pruneJobs(cutoff)) || this.pruneEvents(cutoff);
  }

  private async pruneJobs(cutoff: Date): Promise<boolean> {
    const { db } = this.core;
    const ids = await findJobsFinishedBefore(db.read(), cutoff, PRUNE_BATCH);
    if (ids.length > 0) await db.transaction((tx) => deleteJobs(tx, ids));
    return ids.length > 0;
  }

  private async pruneEvents(cutoff: Date): Promise<boolean> {
    const { db } = this.core;
    const events = await findDispatchedBefore(db.read(), cutoff, this.prunedUpTo, PRUNE_BATCH);
    if (events.length > 0) {
      const ids = events.map((event) => event.id);
      // No lock is needed: neither a delivery nor the deletion of an endpoint is ever undone.
      const owed = await findOwedEventIds(db.read(), ids);
      const done = ids.filter((id) => !owed.has(id));
      if (done.length > 0) await db.transaction((tx) => deleteEvents(tx, done));
    }
    this.prunedUpTo = events.at(-1);
    return events.length > 0;
  }
}
