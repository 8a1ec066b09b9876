import { WebhookDelivery } from './delivery.entity';
import { WebhookEndpoint } from './endpoint.entity';

export const eventEntities = [WebhookEndpoint, WebhookDelivery];
