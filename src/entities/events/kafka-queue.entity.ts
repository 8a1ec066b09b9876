import { Entity, Index, PrimaryKeyProp } from '@mikro-orm/core';
import { IdOf, Integer, Text, Time } from '../columns';
import { Event } from './event.entity';

/** An event that Kafka has not acknowledged: a row for each ledger entry in it, or one if it has none. */
@Entity({ tableName: 'kafka_queue' })
@Index({ name: 'kafka_queue_due', properties: ['dueAt', 'eventId'] }) // The next to publish.
@Index({ name: 'kafka_queue_entry', properties: ['entryKey'] }) // Whether a wallet's previous entry still waits.
export class KafkaQueueRow {
  [PrimaryKeyProp]?: ['eventId', 'entryKey'];

  /** Its foreign key also stops version 1, which knows nothing of Kafka, from pruning the event. */
  @IdOf(() => Event, 'event_id', { primary: true }) eventId!: string;
  /** `sequence:currency:userId`, or empty. */
  @Text(160, { primary: true }) entryKey!: string;
  /** The length of the event's payload. */
  @Integer() size!: number;
  @Time() dueAt!: Date;
}

export function entryKeyOf(userId: string, entry: { currency: string; sequence: number }): string {
  return `${entry.sequence}:${entry.currency}:${userId}`;
}

/** The key of the entry before it in its wallet, unless it is the first. */
export function previousEntryKey(entryKey: string): string | undefined {
  const sequence = parseInt(entryKey, 10);
  return sequence > 1 ? `${sequence - 1}${entryKey.slice(entryKey.indexOf(':'))}` : undefined;
}
