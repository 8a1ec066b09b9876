import { Field, ID, InputType, Int } from 'type-graphql';
import { HoldStatus } from '../../entities/wallet/hold.entity';
import { connectionType } from '../connection.type';
import { CurrencyField, describeEnum, Output } from '../decorators';
import { IdempotencyKeyField, ReplayedField } from '../keyed.type';
import { DateTime, Points } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

describeEnum(HoldStatus, 'HoldStatus', 'Where a hold stands. It leaves ACTIVE once, for good.', {
  ACTIVE: 'Its points are reserved.',
  CAPTURED: 'Some or all of its points were spent, and any others released.',
  RELEASED: 'Its points were given back.',
  EXPIRED: 'It timed out, which gave its points back. It holds from the instant `expiresAt` is reached.',
});

@Output('Hold', 'Points reserved for a checkout. They stay in the balance, and cannot be spent or lapse.')
export class HoldType {
  @Field(() => ID, { description: "The hold's id." })
  id!: string;

  @Field(() => Points, { description: 'What it reserved.' })
  amount!: number;

  @Field(() => String, { description: "The wallet's currency." })
  currency!: string;

  @Field(() => String, { nullable: true, description: 'What the points are for.' })
  description!: string | null;

  @Field(() => DateTime, { description: 'The first instant at which it can no longer be captured.' })
  expiresAt!: Date;

  @Field(() => DateTime, { description: 'When it was placed.' })
  createdAt!: Date;
}

export const HoldConnection = connectionType('Hold', () => HoldType);

@InputType({ description: 'Points to reserve.' })
export class HoldPointsInput {
  @Field(() => ID, { description: 'Who is to pay.' })
  userId!: string;

  @Field(() => Points, { description: 'From 1 to 10^12.' })
  amount!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => Int, { defaultValue: 900, description: 'When it releases itself: from 1 second to 30 days.' })
  timeoutSeconds!: number;

  @Field(() => String, {
    nullable: true,
    description: "What the points are for, in up to 500 characters. It becomes the SPEND's description.",
  })
  description?: string | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@InputType({ description: 'A hold to give up.' })
export class ReleaseHoldInput {
  @Field(() => ID, { description: "The hold's id." })
  holdId!: string;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@InputType({ description: 'A hold to spend, whole or in part.' })
export class CaptureHoldInput extends ReleaseHoldInput {
  @Field(() => Points, { nullable: true, description: 'Left out: all of it. The rest is released.' })
  amount?: number | null;
}

@Output('HoldPayload', 'The result of placing, capturing or releasing a hold.')
export class HoldPayload {
  @ReplayedField()
  replayed!: boolean;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
