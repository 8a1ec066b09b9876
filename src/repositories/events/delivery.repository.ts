import type { Session, Transaction } from '../../db/session';
import { type DeliveryStatus, WebhookDelivery } from '../../entities/events/delivery.entity';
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
  where: ({ endpointId, status }) => condition('endpoint_id = ? and status = ?', endpointId, status),
  index: () => 'webhook_deliveries_status',
};

export async function findFailedIds(
  session: Session,
  endpointId: string,
  afterId: string,
  limit: number,
): Promise<string[]> {
  const rows = await session.select<{ id: string }>(
    `select id from webhook_deliveries ${session.dialect.useIndex('webhook_deliveries_status')}
     where endpoint_id = ? and status = 'FAILED' and id > ? order by id limit ${limit}`,
    [endpointId, afterId],
  );
  return rows.map((row) => row.id);
}

/** Queues again those of the deliveries that have failed, and returns how many that was. */
export function requeueFailed(tx: Transaction, ids: string[], now: Date, deadline: Date): Promise<number> {
  return tx.execute(
    `update webhook_deliveries ${tx.dialect.usePrimaryKey('webhook_deliveries')}
     set status = 'PENDING', attempts = 0, due_at = ?, deadline = ? where id in (?) and status = 'FAILED'`,
    [now, deadline, ids],
  );
}

/** Those of the events that an endpoint which still exists has not received. */
export async function findOwedEventIds(session: Session, eventIds: string[]): Promise<Set<string>> {
  const rows = await session.select<{ id: string }>(
    `select d.event_id as id from webhook_deliveries d ${session.dialect.useIndex('webhook_deliveries_event')}
     join webhook_endpoints e on e.id = d.endpoint_id
     where d.event_id in (?) and d.status <> 'DELIVERED' and e.deleted_at is null`,
    [eventIds],
  );
  return new Set(rows.map((row) => row.id));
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
