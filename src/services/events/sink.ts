import type { Session, Transaction } from '../../db/session';
import type { DispatchedEvent, EventHead, WholeEvent } from '../../repositories/events/event.repository';

/**
 * Somewhere that events go. Each sink has a queue of its own in the database, which the outbox fills and the sink
 * empties, so one that is down holds up no other.
 */
export interface Sink {
  /** Gets ready to queue a batch of events, in the transaction that takes them out of the outbox. */
  openIntake(tx: Transaction): Promise<Intake>;
  /**
   * Sends from the queue, and says whether to step again at once. With nothing to do, it only reads. Steps must not
   * overlap. `abandon` tells a step that is waiting on the network to give up.
   */
  step(abandon: AbortSignal): Promise<boolean>;
  /** After the last step: hands back what it holds, so that another worker can go on at once. */
  stop(): Promise<void>;
  /** The ids of those events that it has yet to deliver, which must not be pruned. */
  findOwed(session: Session, events: DispatchedEvent[]): Promise<string[]>;
  /** Deletes what it keeps about events that are being pruned. */
  forget(tx: Transaction, eventIds: string[]): Promise<void>;
}

export interface Intake {
  /** The most events that it can take in one transaction. */
  limit: number;
  /** Says whether it queued anything. */
  queue(events: EventHead[], now: Date): Promise<boolean>;
}

/** What every sink sends. */
export function bodyOf({ id, type, createdAt, payload }: WholeEvent): string {
  return `{"id":"${id}","type":"${type}","timestamp":"${createdAt.toISOString()}","data":${payload}}`;
}
