import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import type { Event } from '../../entities/events/event.entity';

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

export type EventHead = Pick<Event, 'id' | 'type' | 'createdAt'>;

/** A place in the order that events are pruned in. */
export interface DispatchedEvent {
  id: string;
  dispatchedAt: Date;
}

async function findUndispatched(session: Session, limit: number, ending = ''): Promise<EventHead[]> {
  const { dialect } = session;
  const rows = await session.select<{ id: string; type: string; created_at: string | number }>(
    `select id, type, created_at from events ${dialect.useIndex('events_dispatched')}
     where dispatched_at is null order by id limit ${limit} ${ending}`,
  );
  return rows.map(({ id, type, created_at }) => ({ id, type, createdAt: dialect.toDate(created_at) }));
}

export async function findOldestUndispatched(session: Session): Promise<EventHead | undefined> {
  return (await findUndispatched(session, 1))[0];
}

/** Passes over the events that another worker has, and those whose change has yet to commit. */
export function lockUndispatched(tx: Transaction, limit: number): Promise<EventHead[]> {
  return findUndispatched(tx, limit, tx.dialect.forUpdateSkipLocked);
}

export async function markDispatched(tx: Transaction, ids: string[], now: Date): Promise<void> {
  const matched = await tx.execute(
    `update events ${tx.dialect.usePrimaryKey('events')} set dispatched_at = ? where id in (?) and dispatched_at is null`,
    [now, ids],
  );
  if (matched !== ids.length) throw new VersionConflict();
}

export async function findDispatchedBefore(
  session: Session,
  cutoff: Date,
  after: DispatchedEvent | undefined,
  limit: number,
): Promise<DispatchedEvent[]> {
  const { dialect } = session;
  const { dispatchedAt, id } = after ?? { dispatchedAt: new Date(0), id: '' };
  const rows = await session.select<{ id: string; dispatched_at: string | number }>(
    `select id, dispatched_at from events ${dialect.useIndex('events_dispatched')}
     where dispatched_at < ? and dispatched_at >= ? and (dispatched_at > ? or id > ?)
     order by dispatched_at, id limit ${limit}`,
    [cutoff, dispatchedAt, dispatchedAt, id],
  );
  return rows.map((row) => ({ id: row.id, dispatchedAt: dialect.toDate(row.dispatched_at) }));
}

/** With their deliveries. */
export async function deleteEvents(tx: Transaction, ids: string[]): Promise<void> {
  await tx.execute('delete from webhook_deliveries where event_id in (?)', [ids]);
  await tx.execute('delete from events where id in (?)', [ids]);
}
