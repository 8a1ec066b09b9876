import type { Session, Transaction } from '../../db/session';
import { type DeliveryStatus, WebhookDelivery } from '../../entities/webhooks/delivery.entity';
import { condition } from '../condition';
import { BY_ID, type Listing } from '../listing';

export interface DeliveryScope {
  endpointId: string;
  status: DeliveryStatus;
}

export const deliveryListing: Listing<WebhookDelivery, DeliveryScope> = {
  entity: WebhookDelivery,
  table: 'webhook_deliveries',
  order: BY_ID,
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
