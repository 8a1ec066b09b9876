import type { Session, Transaction } from '../../db/session';
import { DeliveryStatus, WebhookDelivery } from '../../entities/events/delivery.entity';
import { WebhookEndpoint } from '../../entities/events/endpoint.entity';
import { condition } from '../condition';
import { BY_ID, type Listing, selectUnion } from '../listing';

export interface DeliveryScope {
  endpointId: string;
  status: DeliveryStatus;
}

export const deliveryListing: Listing<WebhookDelivery, DeliveryScope> = {
  entity: WebhookDelivery,
  table: 'webhook_deliveries',
  sorting: BY_ID,
  where: ({ endpointId, status }) => ({ endpointId, status }),
  index: () => 'webhook_deliveries_status',
};

export function findDelivery({ em }: Session, id: string): Promise<WebhookDelivery | null> {
  return em.findOne(WebhookDelivery, { id });
}

export async function findFailedIds(
  { em, dialect }: Session,
  endpointId: string,
  afterId: string,
  limit: number,
): Promise<string[]> {
  const failed = await em.find(
    WebhookDelivery,
    { endpointId, status: DeliveryStatus.FAILED, id: { $gt: afterId } },
    {
      fields: ['id'],
      orderBy: { id: 'asc' },
      limit,
      indexHint: dialect.useIndex('webhook_deliveries_status'),
    },
  );
  return failed.map(({ id }) => id);
}

/** Queues again those of the deliveries that have failed, and returns how many that was. */
export function requeueFailed(
  { em }: Transaction,
  ids: string[],
  now: Date,
  deadline: Date,
): Promise<number> {
  return em.nativeUpdate(
    WebhookDelivery,
    { id: { $in: ids }, status: DeliveryStatus.FAILED },
    { status: DeliveryStatus.PENDING, attempts: 0, dueAt: now, deadline },
  );
}

/** Those of the events that an endpoint which still exists has not received. */
export async function findUndeliveredEventIds(
  { em, dialect }: Session,
  eventIds: string[],
): Promise<string[]> {
  const endpoints = await em.find(WebhookEndpoint, { deletedAt: null }, { fields: ['id'] });
  const undelivered = await em
    .createQueryBuilder(WebhookDelivery)
    .select('eventId', true)
    .indexHint(dialect.useIndex('webhook_deliveries_event'))
    .where({
      eventId: { $in: eventIds },
      endpointId: { $in: endpoints.map(({ id }) => id) },
      status: { $ne: DeliveryStatus.DELIVERED },
    })
    .execute();
  return undelivered.map(({ eventId }) => eventId);
}

export async function deleteDeliveries({ em }: Transaction, eventIds: string[]): Promise<void> {
  await em.nativeDelete(WebhookDelivery, { eventId: { $in: eventIds } });
}

/** For each endpoint with a pending delivery, the earliest deadline. */
export async function findEarliestDeadlines(
  session: Session,
  endpointIds: string[],
): Promise<Map<string, Date>> {
  const { dialect } = session;
  const sql = `select endpoint_id, deadline from webhook_deliveries ${dialect.useIndex('webhook_deliveries_deadline')}
    where endpoint_id = ? and deadline is not null order by deadline limit 1`;
  const rows = await selectUnion<{ endpoint_id: string; deadline: string | number }>(
    session,
    endpointIds.map((id) => condition(sql, id)),
  );
  return new Map(rows.map((row) => [row.endpoint_id, dialect.toDate(row.deadline)]));
}
