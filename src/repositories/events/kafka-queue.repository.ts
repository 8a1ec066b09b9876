import { type QBFilterQuery, raw } from '@mikro-orm/core';
import type { Session, Transaction } from '../../db/session';
import { Event } from '../../entities/events/event.entity';
import { entryKeyOf, KafkaQueueRow } from '../../entities/events/kafka-queue.entity';
import { groupBy } from '../../runtime/group-by';

/** What it takes to put an event in order and into a batch, without its payload. */
export interface EventOutline {
  id: string;
  size: number;
  entryKeys: string[];
}

export interface QueuedEvent extends EventOutline {
  dueAt: Date;
}

type Entry = Parameters<typeof entryKeyOf>[1];

/** The database picks the entries out, because a payload that lists 1,000 rewards is too large to read in bulk. */
async function outline(
  { em }: Session,
  where: QBFilterQuery<Event>,
  indexHint: string,
  limit: number,
): Promise<EventOutline[]> {
  const rows = await em
    .createQueryBuilder(Event)
    .select([
      'id',
      raw('length(payload) as size'),
      raw("cast(json_extract(payload, '$.userId', '$.entry', '$.entries') as char) as parts"),
    ])
    .indexHint(indexHint)
    .where(where)
    .limit(limit)
    .execute<{ id: string; size: number; parts: string }[]>();
  return rows.map(({ id, size, parts }) => {
    // For a path that is not there, SQLite gives null and MySQL nothing.
    const found = (JSON.parse(parts) as (string | Entry | Entry[] | null)[]).flat();
    const userId = found.find((part) => typeof part === 'string') ?? '';
    const entries = found.filter((part) => typeof part === 'object' && part !== null);
    return { id, size: Number(size), entryKeys: entries.map((entry) => entryKeyOf(userId, entry)) };
  });
}

export function outlineEvents(session: Session, ids: string[]): Promise<EventOutline[]> {
  return outline(session, { id: { $in: ids } }, session.dialect.usePrimaryKey('events'), ids.length);
}

export function outlineUndispatched(session: Session, limit: number): Promise<EventOutline[]> {
  return outline(session, { dispatchedAt: null }, session.dialect.useIndex('events_dispatched'), limit);
}

export async function insertQueued({ em }: Transaction, events: QueuedEvent[]): Promise<void> {
  const rows = events.flatMap(({ id, size, entryKeys, dueAt }) =>
    (entryKeys.length > 0 ? entryKeys : ['']).map((entryKey) => ({ eventId: id, entryKey, size, dueAt })),
  );
  await em.insertMany(KafkaQueueRow, rows);
}

export async function deleteQueued({ em }: Transaction, eventIds: string[]): Promise<void> {
  await em.nativeDelete(KafkaQueueRow, { eventId: { $in: eventIds } });
}

/** The events that have been due longest, each with all its entries, from about `limit` rows. */
export async function findDueQueued(
  { em, dialect }: Session,
  now: Date,
  limit: number,
): Promise<QueuedEvent[]> {
  const rows = await em
    .createQueryBuilder(KafkaQueueRow)
    .indexHint(dialect.useIndex('kafka_queue_due'))
    .where({ dueAt: { $lte: now } })
    .orderBy({ dueAt: 'asc', eventId: 'asc' })
    .limit(limit)
    .execute<KafkaQueueRow[]>();
  const byEvent = groupBy(rows, (row) => row.eventId);
  const last = rows[limit - 1]?.eventId;
  // The limit may have cut the last event's rows short.
  if (last) byEvent.set(last, await em.find(KafkaQueueRow, { eventId: last }));
  return [...byEvent].flatMap(([id, own]) => {
    const entryKeys = own.map((row) => row.entryKey).filter(Boolean);
    return own[0] ? [{ id, size: own[0].size, dueAt: own[0].dueAt, entryKeys }] : [];
  });
}

/** When each of those entries that are in the queue is due. */
export async function findQueuedEntries(
  { em, dialect }: Session,
  entryKeys: string[],
): Promise<Map<string, Date>> {
  const rows = await em.find(
    KafkaQueueRow,
    { entryKey: { $in: entryKeys } },
    { indexHint: dialect.useIndex('kafka_queue_entry') },
  );
  return new Map(rows.map(({ entryKey, dueAt }) => [entryKey, dueAt]));
}

/** The oldest of all the queued events, or of those among `among`. */
export async function findQueuedIds({ em }: Session, limit: number, among?: string[]): Promise<string[]> {
  const rows = await em
    .createQueryBuilder(KafkaQueueRow)
    .select('eventId', true)
    .where(among ? { eventId: { $in: among } } : {})
    .orderBy({ eventId: 'asc' })
    .limit(limit)
    .execute();
  return rows.map(({ eventId }) => eventId);
}
