import { WebhookDelivery } from './delivery.entity';
import { WebhookEndpoint } from './endpoint.entity';

export const webhookEntities = [WebhookEndpoint, WebhookDelivery];
