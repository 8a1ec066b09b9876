import {
  findOldestUndispatched,
  lockUndispatched,
  markDispatched,
} from '../../repositories/events/event.repository';
import type { Core } from '../core';
import { registerLag } from './lag';
import type { Intake, Sink } from './sink';

const MAX_EVENTS = 500;

export interface Dispatch {
  /** The sinks that were given something. */
  fed: Sink[];
  /** Whether the batch was full. */
  more: boolean;
}

/** Moves events from the outbox to the sinks' queues. It talks only to the database. */
export class DispatchService {
  constructor(
    private readonly core: Core,
    private readonly sinks: Sink[],
  ) {
    registerLag(
      core,
      'claimbox_outbox_lag_seconds',
      'Age of the oldest event that has not been queued for webhooks and Kafka.',
      async (session) => (await findOldestUndispatched(session))?.createdAt,
    );
  }

  /** Works one batch. */
  async step(): Promise<Dispatch> {
    const { db, clock } = this.core;
    const nothing = { fed: [], more: false };
    if (!(await findOldestUndispatched(db.read()))) return nothing;
    return db.transaction(async (tx) => {
      const locked = await lockUndispatched(tx, MAX_EVENTS);
      if (locked.length === 0) return nothing;
      // Opened after the events are read, so that an endpoint created before one of them cannot be missed.
      const intakes = new Map<Sink, Intake>();
      for (const sink of this.sinks) intakes.set(sink, await sink.openIntake(tx));
      const limit = Math.min(MAX_EVENTS, ...[...intakes.values()].map((intake) => intake.limit));
      const events = locked.slice(0, limit);
      const now = clock();
      await markDispatched(
        tx,
        events.map((event) => event.id),
        now,
      );
      const fed: Sink[] = [];
      for (const [sink, intake] of intakes) if (await intake.queue(events, now)) fed.push(sink);
      return { fed, more: events.length === limit };
    });
  }
}
