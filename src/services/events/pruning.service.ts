import { DAY } from '../../files/cells/wall-clock';
import {
  deleteEvents,
  type DispatchedEvent,
  findDispatchedBefore,
} from '../../repositories/events/event.repository';
import { deleteJobs, findJobsFinishedBefore } from '../../repositories/job.repository';
import type { Core } from '../core';
import type { Sink } from './sink';

const PRUNE_BATCH = 500;

/** Removes finished jobs, and events that every sink has, once RETENTION_DAYS have passed. */
export class PruningService {
  /** How far this pass has come. Events that are still owed stay, and would otherwise fill every batch. */
  private prunedUpTo?: DispatchedEvent;

  constructor(
    private readonly core: Core,
    private readonly sinks: Sink[],
  ) {}

  /** Works one small batch, and says whether to call it again at once. */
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
      // No lock is needed: an event that a sink has delivered or given up is never owed again.
      const owed = new Set<string>();
      for (const sink of this.sinks) for (const id of await sink.findOwed(db.read(), events)) owed.add(id);
      const done = events.map(({ id }) => id).filter((id) => !owed.has(id));
      if (done.length > 0) {
        await db.transaction(async (tx) => {
          for (const sink of this.sinks) await sink.forget(tx, done);
          await deleteEvents(tx, done);
        });
      }
    }
    this.prunedUpTo = events.at(-1);
    return events.length > 0;
  }
}
