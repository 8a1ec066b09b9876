import { Field, ID, InputType, Int } from 'type-graphql';
import { DisabledReason, EndpointStatus } from '../../entities/events/endpoint.entity';
import { connectionType } from '../connection.type';
import { describeEnum, Output } from '../decorators';
import { DateTime } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

describeEnum(EndpointStatus, 'WebhookEndpointStatus', 'Whether an endpoint is sent to.', {
  ENABLED: 'Its events are sent.',
  DISABLED: 'Its events are queued and not sent. After a day they fail, and can be replayed.',
});

describeEnum(DisabledReason, 'WebhookDisabledReason', 'Why an endpoint is disabled.', {
  ADMIN: 'An admin disabled it.',
  GONE: 'It answered 410 Gone.',
});

@Output('WebhookEndpoint', 'A URL that is sent the events that happen after its creation.')
export class EndpointType {
  @Field(() => ID, { description: "The endpoint's id." })
  id!: string;

  @Field(() => String, { description: 'Where events are posted.' })
  url!: string;

  @Field(() => [String], { nullable: true, description: 'The types that it is sent. Null for every type.' })
  eventTypes!: string[] | null;

  @Field(() => EndpointStatus, { description: 'Whether it is sent to.' })
  status!: EndpointStatus;

  @Field(() => DisabledReason, { nullable: true, description: 'Why it is disabled.' })
  disabledReason!: DisabledReason | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'Until when requests are also signed with the secret before the last rotation.',
  })
  previousSecretExpiresAt!: Date | null;

  @Field(() => DateTime, { description: 'When it was created.' })
  createdAt!: Date;
}

export const EndpointConnection = connectionType('WebhookEndpoint', () => EndpointType);

function SecretField(): PropertyDecorator {
  return Field(() => String, {
    nullable: true,
    description: 'The signing secret, `whsec_…`, shown this once.',
  });
}

@InputType({ description: 'A new endpoint.' })
export class CreateWebhookEndpointInput {
  @Field(() => String, { description: 'An http:// or https:// URL of up to 2,000 characters.' })
  url!: string;

  @Field(() => [String], { nullable: true, description: 'Some of `webhookEventTypes`. By default, all.' })
  eventTypes?: string[] | null;
}

@InputType({ description: 'One endpoint.' })
export class WebhookEndpointIdInput {
  @Field(() => ID, { description: "The endpoint's id." })
  id!: string;
}

@InputType({ description: 'A change to an endpoint. A field left out keeps its value.' })
export class UpdateWebhookEndpointInput extends WebhookEndpointIdInput {
  @Field(() => String, { nullable: true, description: 'The new URL, for what is already queued too.' })
  url?: string | null;

  @Field(() => [String], { nullable: true, description: 'The types to queue from now on. Null for all.' })
  eventTypes?: string[] | null;
}

@InputType({ description: 'An endpoint to give a new secret.' })
export class RotateWebhookSecretInput extends WebhookEndpointIdInput {
  @Field(() => Int, {
    defaultValue: 86_400,
    description: 'For how long requests are signed with the old secret too: from 0 to 30 days.',
  })
  overlapSeconds!: number;
}

@Output('WebhookEndpointPayload', 'The result of changing an endpoint.')
export class EndpointPayload {
  @Field(() => EndpointType, { nullable: true, description: 'The endpoint, unless refused.' })
  endpoint!: EndpointType | null;

  @UserErrorsField() userErrors!: UserErrorType[];
}

@Output('CreateWebhookEndpointPayload', 'A new endpoint with its secret.')
export class CreateEndpointPayload extends EndpointPayload {
  @SecretField() secret!: string | null;
}

@Output('RotateWebhookSecretPayload', 'An endpoint with its new secret.')
export class RotateSecretPayload extends EndpointPayload {
  @SecretField() secret!: string | null;
}

@Output('ReplayWebhookDeliveriesPayload', "The result of replaying an endpoint's failed deliveries.")
export class ReplayDeliveriesPayload extends EndpointPayload {
  @Field(() => Int, { description: 'How many were queued again.' })
  replayedCount!: number;
}
