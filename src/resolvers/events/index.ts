import { DeliveryResolver, WebhookEventResolver } from './delivery.resolver';
import { EndpointResolver } from './endpoint.resolver';
import { InboxChangeResolver } from './inbox-change.resolver';

export const eventResolvers = [EndpointResolver, DeliveryResolver, WebhookEventResolver, InboxChangeResolver];
