import { Counter } from 'prom-client';
import { findEvents } from '../../../repositories/events/event.repository';
import {
  deleteQueued,
  insertQueued,
  type QueuedEvent,
} from '../../../repositories/events/kafka-queue.repository';
import type { Core } from '../../core';
import { bodyOf } from '../sink';
import { arrange } from './order';
import { type KafkaRecord, Producer } from './producer';

/** Under the 1 MiB that a broker takes at once by default. It also bounds the memory that a batch holds. */
const MAX_BATCH_BYTES = 900_000;
/** About what a record adds to its event's payload: the rest of the body, the key and the header. */
const RECORD_BYTES = 200;
/** How long a refusal for size is heeded before trying again, in case the topic's limit has been raised. */
const TOO_LARGE_MS = 60_000;

const OUTCOMES = ['published', 'failed', 'too_large'] as const;

/** Sends the head of the queue to Kafka, one batch at a time, and takes out of the queue what was acknowledged. */
export class Publisher {
  private readonly producer: Producer;
  private readonly counter: Counter<'outcome'>;
  /** Set when the broker has refused a batch for its size. */
  private smallerBatch?: { bytes: number; until: Date };

  constructor(private readonly core: Core) {
    this.producer = new Producer(core.config);
    this.counter = new Counter({
      name: 'claimbox_kafka_events_total',
      help: 'Attempts to publish an event, by outcome.',
      labelNames: ['outcome'],
      registers: [core.metrics.registry],
    });
    // A series that first appears at 1 shows no increase.
    for (const outcome of OUTCOMES) this.counter.inc({ outcome }, 0);
  }

  /** Says whether it got anywhere. */
  async publish(head: QueuedEvent[], abandon: AbortSignal): Promise<boolean> {
    const { db, clock, log } = this.core;
    const { ready, deferred } = await arrange(db.read(), head, clock());
    await this.settle([], deferred);
    const batch = this.firstBatchOf(ready);
    const [first] = batch;
    if (!first) return deferred.length > 0;

    const answer = await this.producer.send(await this.recordsOf(batch), abandon).catch((error: unknown) => {
      this.counter.inc({ outcome: 'failed' }, batch.length);
      throw error;
    });
    const until = new Date(clock().getTime() + TOO_LARGE_MS);
    if (answer === 'published') {
      this.counter.inc({ outcome: 'published' }, batch.length);
      await this.settle(batch, []);
    } else if (batch.length > 1) {
      this.smallerBatch = { bytes: batch.reduce((sum, event) => sum + bytesOf(event), 0) / 2, until };
    } else {
      this.counter.inc({ outcome: 'too_large' });
      log.error(
        { eventId: first.id, bytes: bytesOf(first) },
        "Kafka refused an event as too large. Raise the topic's max.message.bytes; until then the event is kept, and its wallet's later entries wait",
      );
      await this.settle([], [{ ...first, dueAt: until }]);
    }
    return true;
  }

  disconnect(): void {
    this.producer.disconnect();
  }

  private firstBatchOf(events: QueuedEvent[]): QueuedEvent[] {
    const { smallerBatch } = this;
    let room = smallerBatch && this.core.clock() < smallerBatch.until ? smallerBatch.bytes : MAX_BATCH_BYTES;
    const end = events.findIndex((event) => (room -= bytesOf(event)) < 0);
    return end < 0 ? events : events.slice(0, Math.max(end, 1));
  }

  private async recordsOf(batch: QueuedEvent[]): Promise<KafkaRecord[]> {
    const events = await findEvents(
      this.core.db.read(),
      batch.map(({ id }) => id),
    );
    return batch
      .flatMap(({ id }) => events.get(id) ?? [])
      .map((event) => ({
        key: (JSON.parse(event.payload) as { userId: string }).userId,
        value: bodyOf(event),
        headers: { type: event.type },
      }));
  }

  /** Removes the published events from the queue, and gives the postponed ones their new times. */
  private async settle(published: QueuedEvent[], postponed: QueuedEvent[]): Promise<void> {
    const ids = [...published, ...postponed].map(({ id }) => id);
    if (ids.length === 0) return;
    await this.core.db.transaction(async (tx) => {
      await deleteQueued(tx, ids);
      await insertQueued(tx, postponed);
    });
  }
}

function bytesOf({ size }: QueuedEvent): number {
  return size + RECORD_BYTES;
}
