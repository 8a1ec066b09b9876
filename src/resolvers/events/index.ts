import { DeliveryPayloadResolver, DeliveryResolver, WebhookEventResolver } from './delivery.resolver';
import { EndpointPayloadResolver, EndpointResolver } from './endpoint.resolver';
import { InboxChangeResolver } from './inbox-change.resolver';

export const eventResolvers = [
  EndpointResolver,
  EndpointPayloadResolver,
  DeliveryResolver,
  DeliveryPayloadResolver,
  WebhookEventResolver,
  InboxChangeResolver,
];
