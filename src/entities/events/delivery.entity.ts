import { Entity, Index, Unique } from '@mikro-orm/core';
import { IdOf, Integer, Text, Time } from '../columns';
import { Event } from './event.entity';
import { WebhookEndpoint } from './endpoint.entity';

export enum DeliveryStatus {
  PENDING = 'PENDING',
  DELIVERED = 'DELIVERED',
  FAILED = 'FAILED',
}

/**
 * One event on its way to one endpoint. Every index of the queue starts with the endpoint, so that one endpoint's
 * backlog is never read on the way to another's.
 */
@Entity({ tableName: 'webhook_deliveries' })
@Unique({ name: 'webhook_deliveries_event', properties: ['eventId', 'endpointId'] })
@Index({ name: 'webhook_deliveries_due', properties: ['endpointId', 'dueAt'] }) // The next to send.
@Index({ name: 'webhook_deliveries_deadline', properties: ['endpointId', 'deadline'] }) // Those to give up on.
@Index({ name: 'webhook_deliveries_status', properties: ['endpointId', 'status', 'id'] }) // Lists and replays.
export class WebhookDelivery {
  @Text(36, { primary: true }) id!: string;
  @IdOf(() => WebhookEndpoint, 'endpoint_id') endpointId!: string;
  @IdOf(() => Event, 'event_id') eventId!: string;
  @Text(16) status!: DeliveryStatus;
  /** Since it was queued, or last replayed. */
  @Integer() attempts!: number;
  /** When a worker may take it. A lease moves this to the lease's end. Null unless it is pending. */
  @Time({ nullable: true }) dueAt!: Date | null;
  /** From then on a failure is final. Null unless it is pending. */
  @Time({ nullable: true }) deadline!: Date | null;
  @Text(36, { nullable: true }) leaseId!: string | null;
  @Time({ nullable: true }) lastAttemptAt!: Date | null;
  @Integer({ nullable: true }) lastStatusCode!: number | null;
  @Text(200, { nullable: true }) lastError!: string | null;
  @Time() createdAt!: Date;
}
