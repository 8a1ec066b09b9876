import type { Session, Transaction } from '../../db/session';
import { entryKeyOf, KafkaQueueRow } from '../../entities/events/kafka-queue.entity';
import { groupBy } from '../../runtime/group-by';
import { type Condition, condition } from '../condition';
import { findRows, rowReader } from '../rows';

// What runs for every event is SQL: through the query builder it was a third of the cost of publishing.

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
async function outline(session: Session, from: Condition): Promise<EventOutline[]> {
  const rows = await session.select<{ id: string; size: number; parts: string }>(
    `select id, length(payload) as size, cast(json_extract(payload, '$.userId', '$.entry', '$.entries') as char) as parts
     from events ${from.sql}`,
    from.params,
  );
  return rows.map(({ id, size, parts }) => {
    // For a path that is not there, SQLite gives null and MySQL nothing.
    const found = (JSON.parse(parts) as (string | Entry | Entry[] | null)[]).flat();
    const userId = found.find((part) => typeof part === 'string') ?? '';
    const entries = found.filter((part) => typeof part === 'object' && part !== null);
    return { id, size: Number(size), entryKeys: entries.map((entry) => entryKeyOf(userId, entry)) };
  });
}

export function outlineEvents(session: Session, ids: string[]): Promise<EventOutline[]> {
  return outline(session, condition(`${session.dialect.usePrimaryKey('events')} where id in (?)`, ids));
}

export function outlineUndispatched(session: Session, limit: number): Promise<EventOutline[]> {
  const index = session.dialect.useIndex('events_dispatched');
  return outline(session, condition(`${index} where dispatched_at is null limit ${limit}`));
}

export function insertQueued(tx: Transaction, events: QueuedEvent[]): Promise<void> {
  const rows = events.flatMap(({ id, size, entryKeys, dueAt }) =>
    (entryKeys.length > 0 ? entryKeys : ['']).map((key) => ({
      event_id: id,
      entry_key: key,
      size,
      due_at: dueAt,
    })),
  );
  return tx.insert('kafka_queue', rows);
}

export async function deleteQueued(tx: Transaction, eventIds: string[]): Promise<void> {
  await tx.execute('delete from kafka_queue where event_id in (?)', [eventIds]);
}

/** The events that have been due longest, each with all its entries, from about `limit` rows. */
export async function findDueQueued(session: Session, now: Date, limit: number): Promise<QueuedEvent[]> {
  const stored = await session.select(
    `select * from kafka_queue ${session.dialect.useIndex('kafka_queue_due')}
     where due_at <= ? order by due_at, event_id limit ${limit}`,
    [now],
  );
  const rows = stored.map(rowReader(session, KafkaQueueRow));
  const byEvent = groupBy(rows, (row) => row.eventId);
  const last = rows[limit - 1]?.eventId;
  // The limit may have cut the last event's rows short.
  if (last) byEvent.set(last, await session.em.find(KafkaQueueRow, { eventId: last }));
  return [...byEvent].flatMap(([id, own]) => {
    const entryKeys = own.map((row) => row.entryKey).filter(Boolean);
    return own[0] ? [{ id, size: own[0].size, dueAt: own[0].dueAt, entryKeys }] : [];
  });
}

/** When each of those entries that are in the queue is due. */
export async function findQueuedEntries(session: Session, entryKeys: string[]): Promise<Map<string, Date>> {
  const rows = await findRows(session, KafkaQueueRow, 'entryKey', entryKeys);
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
