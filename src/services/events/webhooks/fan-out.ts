import type { Transaction } from '../../../db/session';
import { findEndpoints } from '../../../repositories/events/endpoint.repository';
import { insertDeliveries } from '../../../repositories/events/queue.repository';
import type { Intake } from '../sink';
import { deadlineFrom } from './retry-schedule';

const MAX_DELIVERIES = 1000;

/** Queues each event for the endpoints that want it. */
export async function fanOut(tx: Transaction): Promise<Intake> {
  const endpoints = await findEndpoints(tx);
  return {
    limit: Math.ceil(MAX_DELIVERIES / endpoints.length),
    async queue(events, now) {
      const pairs = endpoints.flatMap((endpoint) =>
        events
          .filter((event) => endpoint.wants(event))
          .map(({ id }) => ({ eventId: id, endpointId: endpoint.id })),
      );
      await insertDeliveries(tx, pairs, now, deadlineFrom(now));
      return pairs.length > 0;
    },
  };
}
