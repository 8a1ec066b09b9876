import type { Transaction } from '../db/session';
import type { Event } from '../entities/event.entity';

export function insertEvents(
  tx: Transaction,
  events: Pick<Event, 'id' | 'type' | 'payload'>[],
  now: Date,
): Promise<void> {
  return tx.insert(
    'events',
    events.map(({ id, type, payload }) => ({ id, type, payload, created_at: now })),
  );
}
