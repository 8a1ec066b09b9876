import type DataLoader from 'dataloader';
import { Event } from '../entities/events/event.entity';
import { WebhookDelivery } from '../entities/events/delivery.entity';
import { WebhookEndpoint } from '../entities/events/endpoint.entity';
import type { Row } from '../entities/row';
import { deliveryListing, type DeliveryScope } from '../repositories/events/delivery.repository';
import { endpointListing } from '../repositories/events/endpoint.repository';
import { ListLoader, listRelation } from './list.loader';
import type { LoaderSet } from './loader-set';
import { byId } from './relation';

const webhookEndpointById = byId(WebhookEndpoint);
const deliveryById = byId(WebhookDelivery);
const eventById = byId(Event);
const endpointList = listRelation(endpointListing);
const deliveryList = listRelation(deliveryListing);

/** The lists are read from the primary: an admin acts on them, and must see the effect at once. */
export class EventLoaders {
  constructor(private readonly set: LoaderSet) {}

  get endpoint(): DataLoader<string, Row<WebhookEndpoint> | null> {
    return this.set.of(webhookEndpointById);
  }

  get delivery(): DataLoader<string, Row<WebhookDelivery> | null> {
    return this.set.of(deliveryById);
  }

  get event(): DataLoader<string, Row<Event> | null> {
    return this.set.of(eventById);
  }

  get allEndpoints(): ListLoader<WebhookEndpoint, object> {
    return new ListLoader(this.set, endpointList);
  }

  get deliveriesOfEndpoint(): ListLoader<WebhookDelivery, DeliveryScope> {
    return new ListLoader(this.set, deliveryList);
  }
}
