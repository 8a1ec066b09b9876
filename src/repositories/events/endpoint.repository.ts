import type { Session } from '../../db/session';
import { WebhookEndpoint } from '../../entities/events/endpoint.entity';
import { BY_ID, type Listing } from '../listing';

export const endpointListing: Listing<WebhookEndpoint, object> = {
  entity: WebhookEndpoint,
  table: 'webhook_endpoints',
  sorting: BY_ID,
  where: () => ({ deletedAt: null }),
};

/** Every endpoint that is not deleted. */
export function findEndpoints({ em }: Session): Promise<WebhookEndpoint[]> {
  return em.find(WebhookEndpoint, { deletedAt: null });
}

export function findEndpoint({ em }: Session, id: string): Promise<WebhookEndpoint> {
  return em.findOneOrFail(WebhookEndpoint, { id });
}
