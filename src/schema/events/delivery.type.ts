import { Field, ID, InputType, Int } from 'type-graphql';
import { DeliveryStatus } from '../../entities/events/delivery.entity';
import { connectionType } from '../connection.type';
import { describeEnum, Output } from '../decorators';
import { DateTime } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

describeEnum(DeliveryStatus, 'WebhookDeliveryStatus', 'Where a delivery stands.', {
  PENDING: 'Waiting for its first attempt, or its next.',
  DELIVERED: 'The endpoint answered 2xx.',
  FAILED: 'Given up on after about a day. It is kept until it is replayed or its endpoint is deleted.',
});

@Output('WebhookEvent', 'A committed change.')
export class WebhookEventType {
  @Field(() => ID, { description: "The event's id, sent as the `webhook-id` header." })
  id!: string;

  @Field(() => String, { description: 'Such as `rewards.granted`.' })
  type!: string;

  @Field(() => DateTime, { description: 'When it happened.' })
  createdAt!: Date;
}

@Output('WebhookDelivery', 'One event on its way to one endpoint.')
export class DeliveryType {
  @Field(() => ID, { description: "The delivery's id." })
  id!: string;

  @Field(() => DeliveryStatus, { description: 'Where it stands.' })
  status!: DeliveryStatus;

  @Field(() => Int, { description: 'How many times it has been tried since it was queued or replayed.' })
  attempts!: number;

  @Field(() => DateTime, { nullable: true, description: 'When it was last tried.' })
  lastAttemptAt!: Date | null;

  @Field(() => Int, { nullable: true, description: 'The HTTP status of the last attempt, if it got one.' })
  lastStatusCode!: number | null;

  @Field(() => String, { nullable: true, description: 'Why it has not arrived, in English.' })
  lastError!: string | null;

  @Field(() => DateTime, { description: 'When it was first queued.' })
  createdAt!: Date;
}

export const DeliveryConnection = connectionType('WebhookDelivery', () => DeliveryType);

@InputType({ description: 'A failed delivery to send again.' })
export class ReplayWebhookDeliveryInput {
  @Field(() => ID, { description: "The delivery's id." })
  id!: string;
}

@Output('WebhookDeliveryPayload', 'The result of replaying a delivery.')
export class DeliveryPayload {
  @Field(() => DeliveryType, { nullable: true, description: 'The delivery, if there is one.' })
  delivery!: DeliveryType | null;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
