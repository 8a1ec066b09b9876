import type { Session } from '../../../db/session';
import { previousEntryKey } from '../../../entities/events/kafka-queue.entity';
import {
  findQueuedEntries,
  outlineUndispatched,
  type QueuedEvent,
} from '../../../repositories/events/kafka-queue.repository';

/** The most undispatched events to search. A longer outbox is left to drain first. */
export const MAX_OUTBOX = 2000;
/** When an event that is still in the outbox is expected in the queue. */
const DISPATCH_MS = 100;

export interface Arrangement {
  /** Each comes after those with its wallets' earlier entries, so any first part of the list can be sent by itself. */
  ready: QueuedEvent[];
  /** These must wait for an event that is not among them, and are now due just after it. */
  deferred: QueuedEvent[];
}

/**
 * Decides which of the events at the head of the queue may be published, and in what order. Ids and times cannot
 * tell, as they come from several clocks. The rule is that an event never goes before the one with its wallet's
 * previous entry, and an event stays in the queue until Kafka has acknowledged it. So a crash, or a second worker
 * that publishes at the same time, can repeat events but cannot make one overtake another.
 */
export async function arrange(session: Session, head: QueuedEvent[], now: Date): Promise<Arrangement> {
  const inHead = new Map(head.flatMap((event) => event.entryKeys.map((key) => [key, event])));
  const previousOf = (event: QueuedEvent): string[] =>
    event.entryKeys.flatMap((key) => previousEntryKey(key) ?? []);
  const outside = head.flatMap(previousOf).filter((key) => !inHead.has(key));
  const unpublished = await findUnpublished(session, outside, now);
  const arrangement: Arrangement = { ready: [], deferred: [] };
  if (!unpublished) return arrangement;

  // For each event that has been placed, the time that it must wait until, or zero.
  const waits = new Map<QueuedEvent, number>();
  const place = (event: QueuedEvent): number => {
    if (!waits.has(event)) {
      // Set first, because one event can hold two successive entries.
      waits.set(event, 0);
      const until = Math.max(0, ...previousOf(event).map(waitFor));
      waits.set(event, until);
      if (until === 0) arrangement.ready.push(event);
      else arrangement.deferred.push({ ...event, dueAt: new Date(until) });
    }
    return waits.get(event) as number;
  };
  const waitFor = (key: string): number => {
    const [event, dueAt] = [inHead.get(key), unpublished.get(key)];
    if (event) return place(event);
    return dueAt ? dueAt.getTime() + 1 : 0;
  };
  head.forEach(place);
  return arrangement;
}

/**
 * When each of those entries is due that Kafka does not have yet; nothing if that cannot be told now. An entry commits
 * before its wallet's next one can be made, so each is by now in the outbox, in the queue, or published. Events move
 * only in that direction, and looking in the same order misses none that moves meanwhile.
 */
async function findUnpublished(
  session: Session,
  entryKeys: string[],
  now: Date,
): Promise<Map<string, Date> | undefined> {
  if (entryKeys.length === 0) return new Map();
  const outbox = await outlineUndispatched(session, MAX_OUTBOX + 1);
  if (outbox.length > MAX_OUTBOX) return undefined;
  const unpublished = await findQueuedEntries(session, entryKeys);
  const soon = new Date(now.getTime() + DISPATCH_MS);
  for (const event of outbox) for (const key of event.entryKeys) unpublished.set(key, soon);
  return unpublished;
}
