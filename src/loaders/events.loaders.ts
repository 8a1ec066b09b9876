import type DataLoader from 'dataloader';
import { Event } from '../entities/events/event.entity';
import type { WebhookDelivery } from '../entities/events/delivery.entity';
import { WebhookEndpoint } from '../entities/events/endpoint.entity';
import { deliveryListing, type DeliveryScope } from '../repositories/events/delivery.repository';
import { endpointListing } from '../repositories/events/endpoint.repository';
import type { ListLoader } from './list.loader';
import type { LoaderSet } from './loader-set';

/** The lists are read from the primary: an admin acts on them, and must see the effect at once. */
export class EventLoaders {
  constructor(private readonly set: LoaderSet) {}

  get endpoint(): DataLoader<string, WebhookEndpoint | null> {
    return this.set.byId(WebhookEndpoint);
  }

  get event(): DataLoader<string, Event | null> {
    return this.set.byId(Event);
  }

  get allEndpoints(): ListLoader<WebhookEndpoint, object> {
    return this.set.list(endpointListing);
  }

  get deliveriesOfEndpoint(): ListLoader<WebhookDelivery, DeliveryScope> {
    return this.set.list(deliveryListing);
  }
}
