import {
  findOldestUndispatched,
  lockUndispatched,
  markDispatched,
} from '../../../repositories/events/event.repository';
import { findEndpoints } from '../../../repositories/events/endpoint.repository';
import { insertDeliveries } from '../../../repositories/events/queue.repository';
import type { Core } from '../../core';
import { deadlineFrom } from './retry-schedule';

const MAX_EVENTS = 500;
const MAX_DELIVERIES = 1000;

export interface FanOut {
  /** How many deliveries were queued. */
  queued: number;
  /** Whether the batch was full. */
  more: boolean;
}

/** Takes a batch of events from the outbox, and queues each for the endpoints that want it. */
export async function fanOut({ db, clock }: Core): Promise<FanOut> {
  const nothing = { queued: 0, more: false };
  if (!(await findOldestUndispatched(db.read()))) return nothing;
  return db.transaction(async (tx) => {
    const locked = await lockUndispatched(tx, MAX_EVENTS);
    if (locked.length === 0) return nothing;
    // Read after the events, so that an endpoint created before one of them cannot be missed.
    const endpoints = await findEndpoints(tx);
    const limit = Math.min(MAX_EVENTS, Math.ceil(MAX_DELIVERIES / endpoints.length));
    const events = locked.slice(0, limit);
    const pairs = endpoints.flatMap((endpoint) =>
      events
        .filter((event) => endpoint.wants(event))
        .map(({ id }) => ({ eventId: id, endpointId: endpoint.id })),
    );
    const now = clock();
    await markDispatched(
      tx,
      events.map((event) => event.id),
      now,
    );
    await insertDeliveries(tx, pairs, now, deadlineFrom(now));
    return { queued: pairs.length, more: events.length === limit };
  });
}
