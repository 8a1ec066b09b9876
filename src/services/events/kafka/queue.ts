import type { Session, Transaction } from '../../../db/session';
import type { KafkaState } from '../../../entities/events/kafka-state.entity';
import {
  type DispatchedEvent,
  findDispatchedBefore,
  findEvents,
  markDispatchedAgain,
} from '../../../repositories/events/event.repository';
import {
  deleteQueued,
  findQueuedIds,
  insertQueued,
  outlineEvents,
} from '../../../repositories/events/kafka-queue.repository';
import {
  deleteKafkaState,
  findKafkaState,
  markCheckedUpTo,
} from '../../../repositories/events/kafka-state.repository';
import type { Core } from '../../core';

const CHUNK = 1000;

/** By then a worker of version 1 has committed what it dispatched, even if its clock is behind. */
const SETTLED_AFTER_MS = 60_000;

export async function queueEvents(tx: Transaction, ids: string[], now: Date): Promise<void> {
  const outlines = await outlineEvents(tx, ids);
  await insertQueued(
    tx,
    outlines.map((outline) => ({ ...outline, dueAt: now })),
  );
}

/**
 * A worker of version 1 takes events out of the outbox without queueing them for Kafka. This goes once through all
 * dispatched events, a chunk at a time, and queues those. It says whether there are more to go through.
 */
export async function queueMissed({ db, clock }: Core, state: KafkaState): Promise<boolean> {
  const cutoff = new Date(clock().getTime() - SETTLED_AFTER_MS);
  const after = { dispatchedAt: state.checkedUntil, id: state.checkedEventId };
  const events = await findDispatchedBefore(db.read(), cutoff, after, CHUNK);
  const last = events.at(-1);
  if (!last) return false;
  const missed = events.filter((event) => isMissed(event, state)).map(({ id }) => id);
  await db.transaction(async (tx) => {
    if (!(await markCheckedUpTo(tx, state, last)) || missed.length === 0) return;
    await markDispatchedAgain(tx, missed);
    await queueEvents(tx, missed, clock());
  });
  return events.length === CHUNK;
}

function isMissed({ dispatchVersion, dispatchedAt }: DispatchedEvent, { checkedUntil }: KafkaState): boolean {
  return dispatchVersion === null && dispatchedAt >= checkedUntil;
}

export async function findOwed(session: Session, events: DispatchedEvent[]): Promise<string[]> {
  const state = await findKafkaState(session);
  if (!state) return [];
  const ids = events.map(({ id }) => id);
  // One that was missed may have been queued since `events` was read, so the queue is read after the state.
  const queued = await findQueuedIds(session, ids.length, ids);
  return [...queued, ...events.filter((event) => isMissed(event, state)).map(({ id }) => id)];
}

/** When the oldest event that Kafka is owed happened. */
export async function findOldestQueued(session: Session): Promise<Date | undefined> {
  const [id] = (await findKafkaState(session)) ? await findQueuedIds(session, 1) : [];
  return id ? (await findEvents(session, [id])).get(id)?.createdAt : undefined;
}

/** Stops events from being queued for Kafka, and returns how many were dropped from its queue. */
export async function turnKafkaOff({ db }: Core): Promise<number> {
  await db.transaction((tx) => deleteKafkaState(tx));
  let dropped = 0;
  // A worker that still has the settings turns it on again, and what is queued is then owed once more.
  while (!(await findKafkaState(db.read()))) {
    const ids = await findQueuedIds(db.read(), CHUNK);
    if (ids.length === 0) break;
    await db.transaction((tx) => deleteQueued(tx, ids));
    dropped += ids.length;
  }
  return dropped;
}
