import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import { Event } from '../../entities/events/event.entity';
import { findRows } from '../rows';

const DISPATCH_VERSION = 2;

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
export type WholeEvent = EventHead & Pick<Event, 'payload'>;

/** A place in the order that events were dispatched in. */
export interface DispatchPlace {
  id: string;
  dispatchedAt: Date;
}

export type DispatchedEvent = DispatchPlace & Pick<Event, 'dispatchVersion'>;

export async function findEvents(session: Session, ids: string[]): Promise<Map<string, WholeEvent>> {
  const events = await findRows(session, Event, 'id', ids);
  return new Map(events.map((event) => [event.id, event]));
}

export function findOldestUndispatched({ em, dialect }: Session): Promise<EventHead | null> {
  return em.findOne(
    Event,
    { dispatchedAt: null },
    {
      fields: ['type', 'createdAt'],
      orderBy: { id: 'asc' },
      indexHint: dialect.useIndex('events_dispatched'),
    },
  );
}

export async function hasMoreUndispatchedThan({ em, dialect }: Session, count: number): Promise<boolean> {
  const indexHint = dialect.useIndex('events_dispatched');
  const next = await em.find(
    Event,
    { dispatchedAt: null },
    { fields: ['id'], offset: count, limit: 1, indexHint },
  );
  return next.length > 0;
}

/** Passes over the events that another worker has, and those whose change has yet to commit. */
export async function lockUndispatched(tx: Transaction, limit: number): Promise<EventHead[]> {
  const { dialect } = tx;
  const rows = await tx.select<{ id: string; type: string; created_at: string | number }>(
    `select id, type, created_at from events ${dialect.useIndex('events_dispatched')}
     where dispatched_at is null order by id limit ${limit} ${dialect.forUpdateSkipLocked}`,
  );
  return rows.map(({ id, type, created_at }) => ({ id, type, createdAt: dialect.toDate(created_at) }));
}

export async function markDispatched(tx: Transaction, ids: string[], now: Date): Promise<void> {
  const matched = await tx.execute(
    `update events ${tx.dialect.usePrimaryKey('events')} set dispatched_at = ?, dispatch_version = ?
     where id in (?) and dispatched_at is null`,
    [now, DISPATCH_VERSION, ids],
  );
  if (matched !== ids.length) throw new VersionConflict();
}

/** For events that version 1 dispatched, once the sinks that it lacked have them too. */
export async function markDispatchedAgain({ em }: Transaction, ids: string[]): Promise<void> {
  await em.nativeUpdate(Event, { id: { $in: ids } }, { dispatchVersion: DISPATCH_VERSION });
}

export function findDispatchedBefore(
  { em, dialect }: Session,
  cutoff: Date,
  after: DispatchPlace | undefined,
  limit: number,
): Promise<DispatchedEvent[]> {
  const { dispatchedAt, id } = after ?? { dispatchedAt: new Date(0), id: '' };
  return em
    .createQueryBuilder(Event)
    .select(['id', 'dispatchedAt', 'dispatchVersion'])
    .indexHint(dialect.useIndex('events_dispatched'))
    .where({
      dispatchedAt: { $gte: dispatchedAt, $lt: cutoff },
      $or: [{ dispatchedAt: { $gt: dispatchedAt } }, { id: { $gt: id } }],
    })
    .orderBy({ dispatchedAt: 'asc', id: 'asc' })
    .limit(limit)
    .execute<DispatchedEvent[]>();
}

export async function deleteEvents({ em }: Transaction, ids: string[]): Promise<void> {
  await em.nativeDelete(Event, { id: { $in: ids } });
}
