import { DeliveryResolver, WebhookEventResolver } from './delivery.resolver';
import { EndpointResolver } from './endpoint.resolver';
import { InboxChangeResolver } from './inbox-change.resolver';

export const webhookResolvers = [
  EndpointResolver,
  DeliveryResolver,
  WebhookEventResolver,
  InboxChangeResolver,
];
