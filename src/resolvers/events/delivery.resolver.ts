import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Event } from '../../entities/events/event.entity';
import type { WebhookDelivery } from '../../entities/events/delivery.entity';
import type { WebhookEndpoint } from '../../entities/events/endpoint.entity';
import type { Row } from '../../entities/row';
import { InputArg } from '../../schema/decorators';
import { DateTime, Json } from '../../schema/scalars';
import {
  DeliveryPayload,
  DeliveryType,
  ReplayWebhookDeliveryInput,
  WebhookEventType,
} from '../../schema/events/delivery.type';
import {
  EndpointType,
  ReplayDeliveriesPayload,
  WebhookEndpointIdInput,
} from '../../schema/events/endpoint.type';
import type { DeliveryReport, ReplayAllReport } from '../../services/events/webhooks/endpoint.service';
import type { Context } from '../context';

@Resolver(() => DeliveryType)
export class DeliveryResolver {
  @Authorized(Role.Admin)
  @Mutation(() => DeliveryPayload, {
    nullable: true,
    description: 'Queues a failed delivery again, for another day of attempts. Needs the admin role.',
  })
  replayWebhookDelivery(
    @InputArg(() => ReplayWebhookDeliveryInput) input: ReplayWebhookDeliveryInput,
    @Ctx() { services, actor }: Context,
  ): Promise<DeliveryReport> {
    return services.endpoints.replay(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => ReplayDeliveriesPayload, {
    nullable: true,
    description: "Queues all of an endpoint's failed deliveries again. Needs the admin role.",
  })
  replayWebhookDeliveries(
    @InputArg(() => WebhookEndpointIdInput) input: WebhookEndpointIdInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ReplayAllReport> {
    return services.endpoints.replayAll(actor, input);
  }

  @FieldResolver(() => DateTime, {
    nullable: true,
    description: 'The earliest that it will be tried. Null unless it is pending.',
  })
  nextAttemptAt(@Root() delivery: Row<WebhookDelivery>): Date | null {
    return delivery.dueAt;
  }

  @FieldResolver(() => WebhookEventType, { description: 'What is sent.' })
  event(@Root() delivery: Row<WebhookDelivery>, @Ctx() { loaders }: Context): Promise<Row<Event> | null> {
    return loaders.events.event.load(delivery.eventId);
  }

  @FieldResolver(() => EndpointType, { description: 'Where it is sent.' })
  endpoint(
    @Root() delivery: Row<WebhookDelivery>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<WebhookEndpoint> | null> {
    return loaders.events.endpoint.load(delivery.endpointId);
  }
}

@Resolver(() => DeliveryPayload)
export class DeliveryPayloadResolver {
  @FieldResolver()
  delivery(
    @Root() { deliveryId }: DeliveryReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<WebhookDelivery> | null> | null {
    return deliveryId === null ? null : loaders.events.delivery.load(deliveryId);
  }
}

@Resolver(() => WebhookEventType)
export class WebhookEventResolver {
  @FieldResolver(() => Json, { description: "The `data` of the request's body." })
  data(@Root() event: Row<Event>): unknown {
    return JSON.parse(event.payload);
  }
}
