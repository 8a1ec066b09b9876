import { Arg, Args, Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import { DeliveryStatus, type WebhookDelivery } from '../../entities/events/delivery.entity';
import {
  type EndpointStatus,
  eventTypesOf,
  statusOf,
  type WebhookEndpoint,
} from '../../entities/events/endpoint.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { PageArgs } from '../../schema/connection.type';
import { IdArg, InputArg } from '../../schema/decorators';
import { DeliveryConnection } from '../../schema/events/delivery.type';
import {
  CreateEndpointPayload,
  CreateWebhookEndpointInput,
  EndpointConnection,
  EndpointPayload,
  EndpointType,
  RotateSecretPayload,
  RotateWebhookSecretInput,
  UpdateWebhookEndpointInput,
  WebhookEndpointIdInput,
} from '../../schema/events/endpoint.type';
import { EVENT_TYPES } from '../../services/events/outbox';
import type { EndpointReport, SecretReport } from '../../services/events/webhooks/endpoint.service';
import { Connection } from '../connection';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';

@Resolver(() => EndpointType)
export class EndpointResolver extends WithCreatedBy(() => EndpointType) {
  @Authorized(Role.Admin)
  @Query(() => EndpointConnection, { description: 'Endpoints that are not deleted. Needs the admin role.' })
  webhookEndpoints(
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<WebhookEndpoint>> {
    return new Connection(loaders.events.allEndpoints.page({}, page));
  }

  @Authorized(Role.Admin)
  @Query(() => EndpointType, { nullable: true, description: 'One endpoint. Needs the admin role.' })
  async webhookEndpoint(
    @IdArg("The endpoint's id.") id: string,
    @Ctx() { loaders }: Context,
  ): Promise<Row<WebhookEndpoint> | null> {
    const endpoint = isId(id) ? await loaders.events.endpoint.load(id) : null;
    return endpoint?.deletedAt ? null : endpoint;
  }

  @Authorized(Role.Admin)
  @Query(() => [String], {
    description: 'The event types that an endpoint can ask for. Needs the admin role.',
  })
  webhookEventTypes(): readonly string[] {
    return EVENT_TYPES;
  }

  @Authorized(Role.Admin)
  @Mutation(() => CreateEndpointPayload, {
    nullable: true,
    description: 'Has the events from now on posted to a URL. Needs the admin role.',
  })
  createWebhookEndpoint(
    @InputArg(() => CreateWebhookEndpointInput) input: CreateWebhookEndpointInput,
    @Ctx() { services, actor }: Context,
  ): Promise<SecretReport> {
    return services.endpoints.create(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => EndpointPayload, {
    nullable: true,
    description: "Changes an endpoint's URL or event types. Needs the admin role.",
  })
  updateWebhookEndpoint(
    @InputArg(() => UpdateWebhookEndpointInput) input: UpdateWebhookEndpointInput,
    @Ctx() { services, actor }: Context,
  ): Promise<EndpointReport> {
    return services.endpoints.update(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => EndpointPayload, {
    nullable: true,
    description: 'Stops sending to an endpoint. Its events are still queued. Needs the admin role.',
  })
  disableWebhookEndpoint(
    @InputArg(() => WebhookEndpointIdInput) input: WebhookEndpointIdInput,
    @Ctx() { services, actor }: Context,
  ): Promise<EndpointReport> {
    return services.endpoints.disable(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => EndpointPayload, {
    nullable: true,
    description: 'Sends to an endpoint again, beginning with what is pending. Needs the admin role.',
  })
  enableWebhookEndpoint(
    @InputArg(() => WebhookEndpointIdInput) input: WebhookEndpointIdInput,
    @Ctx() { services, actor }: Context,
  ): Promise<EndpointReport> {
    return services.endpoints.enable(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => EndpointPayload, {
    nullable: true,
    description: 'Removes an endpoint, and abandons what it has not received. Needs the admin role.',
  })
  deleteWebhookEndpoint(
    @InputArg(() => WebhookEndpointIdInput) input: WebhookEndpointIdInput,
    @Ctx() { services, actor }: Context,
  ): Promise<EndpointReport> {
    return services.endpoints.delete(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => RotateSecretPayload, {
    nullable: true,
    description: 'Gives an endpoint a new secret. The old one signs too for a while. Needs the admin role.',
  })
  rotateWebhookSecret(
    @InputArg(() => RotateWebhookSecretInput) input: RotateWebhookSecretInput,
    @Ctx() { services, actor }: Context,
  ): Promise<SecretReport> {
    return services.endpoints.rotateSecret(actor, input);
  }

  @FieldResolver()
  status(@Root() endpoint: Row<WebhookEndpoint>): EndpointStatus {
    return statusOf(endpoint);
  }

  @FieldResolver()
  eventTypes(@Root() endpoint: Row<WebhookEndpoint>): string[] | null {
    return eventTypesOf(endpoint);
  }

  @FieldResolver(() => DeliveryConnection, { description: "The endpoint's deliveries in one status." })
  deliveries(
    @Root() endpoint: Row<WebhookEndpoint>,
    @Arg('status', () => DeliveryStatus, {
      defaultValue: DeliveryStatus.FAILED,
      description: 'Which deliveries.',
    })
    status: DeliveryStatus,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<WebhookDelivery>> {
    return new Connection(
      loaders.events.deliveriesOfEndpoint.page({ endpointId: endpoint.id, status }, page),
    );
  }
}

/** The other payloads that hold an endpoint extend this one. */
@Resolver(() => EndpointPayload)
export class EndpointPayloadResolver {
  @FieldResolver()
  endpoint(
    @Root() { endpointId }: EndpointReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<WebhookEndpoint> | null> | null {
    return endpointId === null ? null : loaders.events.endpoint.load(endpointId);
  }
}
