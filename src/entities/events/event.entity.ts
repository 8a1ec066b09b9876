import { Entity, Index, Property } from '@mikro-orm/core';
import { Integer, Text, Time } from '../columns';

/** The outbox: written in the transaction of the change that it tells of. */
@Entity({ tableName: 'events' })
// Drained by state, because id order is not commit order; and pruned by age.
@Index({ name: 'events_dispatched', properties: ['dispatchedAt', 'id'] })
export class Event {
  @Text(36, { primary: true }) id!: string;
  @Text(64) type!: string;
  /** JSON. */
  @Property({ type: 'text', columnType: 'mediumtext' }) payload!: string;
  @Time() createdAt!: Date;
  /** When it was queued for the sinks that want it. */
  @Time({ nullable: true }) dispatchedAt!: Date | null;
  /** Set with `dispatchedAt`, except by a worker of version 1, whose only sink was webhooks. */
  @Integer({ nullable: true }) dispatchVersion!: number | null;
}
