import type { EntityDictionary } from '@mikro-orm/core';
import type { Session } from '../../db/session';
import { WebhookEndpoint } from '../../entities/events/endpoint.entity';
import { condition } from '../condition';
import { BY_ID, type Listing } from '../listing';

export const endpointListing: Listing<WebhookEndpoint, object> = {
  entity: WebhookEndpoint,
  table: 'webhook_endpoints',
  sorting: BY_ID,
  where: () => condition('deleted_at is null'),
};

/** Every endpoint that is not deleted. */
export async function findEndpoints(session: Session): Promise<WebhookEndpoint[]> {
  const rows = await session.select('select * from webhook_endpoints where deleted_at is null');
  return rows.map((row) => session.em.map(WebhookEndpoint, row as EntityDictionary<WebhookEndpoint>));
}
