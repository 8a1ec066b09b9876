import { Entity } from '@mikro-orm/core';
import { Integer, Text, Time } from '../columns';

/** One row, which exists while Kafka is on. It is how a process without the Kafka settings knows that. */
@Entity({ tableName: 'kafka_state' })
export class KafkaState {
  @Integer({ primary: true, autoincrement: false, unsigned: false }) id!: number;
  /** The worker whose turn it is to publish. */
  @Text(36, { nullable: true }) leaseId!: string | null;
  @Time({ nullable: true }) leasedUntil!: Date | null;
  /** With `checkedEventId`: how far the dispatched events have been checked for those that version 1 dispatched. */
  @Time() checkedUntil!: Date;
  @Text(36) checkedEventId!: string;
  @Time() createdAt!: Date;
}
