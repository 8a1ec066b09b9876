import { Field, ID, InputType } from 'type-graphql';
import { CurrencyField, Output } from '../decorators';
import { Points } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';
import { IdempotencyKeyField, ReplayedField } from '../keyed.type';
import { PointsExpiryField, type PointsExpiryInput } from './lot.type';

@InputType({ description: 'Points to take from a wallet.' })
export class SpendPointsInput {
  @Field(() => ID, { description: 'Who pays.' })
  userId!: string;

  @Field(() => Points, { description: 'From 1 to 10^12.' })
  amount!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => String, { nullable: true, description: 'What the points are for, in up to 500 characters.' })
  description?: string | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@InputType({ description: 'A spend to return, whole or in part.' })
export class RefundSpendInput {
  @Field(() => ID, { description: 'The SPEND entry.' })
  entryId!: string;

  @Field(() => Points, { nullable: true, description: 'Left out: all that is not yet refunded.' })
  amount?: number | null;

  @Field(() => String, { nullable: true, description: 'Why, in up to 500 characters.' })
  description?: string | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@InputType({ description: 'Points to move from one user to another.' })
export class TransferPointsInput {
  @Field(() => ID, { description: 'Who pays. The idempotency key is theirs.' })
  fromUserId!: string;

  @Field(() => ID, { description: 'Who is paid: another user, who must exist.' })
  toUserId!: string;

  @Field(() => Points, { description: 'From 1 to 10^12.' })
  amount!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => String, { nullable: true, description: 'Up to 500 characters, which both users can read.' })
  description?: string | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@InputType({ description: 'A correction to a balance.' })
export class AdjustBalanceInput {
  @Field(() => ID, { description: 'Whose balance.' })
  userId!: string;

  @Field(() => Points, { description: 'Negative to take points away. Up to 10^12 either way, and not zero.' })
  amount!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => String, {
    description: "Up to 500 characters. It becomes the entry's description, which the user can read.",
  })
  reason!: string;

  @PointsExpiryField()
  pointsExpiry?: PointsExpiryInput | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@Output('LedgerEntryPayload', 'The result of changing one balance.')
export class LedgerEntryPayload {
  @ReplayedField()
  replayed!: boolean;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}

@Output('TransferPointsPayload', 'The result of a transfer: both entries, or neither.')
export class TransferPointsPayload {
  @ReplayedField()
  replayed!: boolean;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
