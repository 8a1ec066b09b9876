import { Field, ID, InputType } from 'type-graphql';
import { Output } from '../decorators';
import { IdempotencyKeyField, ReplayedField } from '../keyed.type';
import { Points } from '../scalars';
import { UserErrorsField, type UserErrorType } from '../shared.type';

@InputType({ description: 'A reward to take back. Name it by `rewardId`, or by `userId` and `reference`.' })
export class ReverseRewardInput {
  @Field(() => ID, { nullable: true, description: "The reward's id." })
  rewardId?: string | null;

  @Field(() => ID, { nullable: true, description: 'Whose reward.' })
  userId?: string | null;

  @Field(() => String, { nullable: true, description: 'The reference that it was granted with.' })
  reference?: string | null;

  @Field(() => Points, { nullable: true, description: 'Left out: all that has not been taken back.' })
  amount?: number | null;

  @Field(() => String, {
    nullable: true,
    description: "Up to 500 characters. It becomes the entry's description, which the user can read.",
  })
  reason?: string | null;

  @IdempotencyKeyField()
  idempotencyKey!: string;
}

@Output(
  'ReverseRewardPayload',
  'The result of taking a reward back. Its amounts are zero unless the reward was claimed.',
)
export class ReverseRewardPayload {
  @ReplayedField()
  replayed!: boolean;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
