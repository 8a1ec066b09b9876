import { Field, ID, InputType, Int } from 'type-graphql';
import { type BatchPolicy, BatchStatus } from '../../services/partial-success';
import { GrantOutcome } from '../../services/rewards/grants';
import { CurrencyField, describeEnum, longListCost, Output } from '../decorators';
import { DateTime, Json, Points } from '../scalars';
import { PolicyField } from '../shared.type';
import { PointsExpiryField, type PointsExpiryInput } from '../wallet/lot.type';

describeEnum(GrantOutcome, 'GrantOutcome', 'What happened to one reward of a grant.', {
  GRANTED: 'It is in the inbox, or `autoClaim` has paid it.',
  DUPLICATE: 'Same reference, type, amount and currency as an earlier grant: a success, with that reward.',
  REFERENCE_CONFLICT: 'Same reference as an earlier grant, but another type, amount or currency.',
  INVALID: 'A value breaks a rule; `message` says which.',
  USER_DELETED: 'The user has been deleted.',
  DAILY_LIMIT_EXCEEDED: "It does not fit in what is left of a support operator's daily limit.",
  ABORTED: 'Another item failed under ALL_OR_NOTHING.',
});

/** What a grant to one user and a campaign have in common. */
@InputType()
export abstract class RewardTermsInput {
  @Field(() => String, { description: 'An upper-case code of up to 32 letters, digits and underscores.' })
  type!: string;

  @Field(() => Points, { description: 'From 1 to 10^12.' })
  amount!: number;

  @CurrencyField()
  currency!: string;

  @Field(() => String, { nullable: true, description: 'What to show in the inbox, in up to 200 characters.' })
  title?: string | null;

  @Field(() => Json, { nullable: true, description: 'Up to 4,096 bytes of JSON, which the user can read.' })
  metadata?: unknown;

  @Field(() => DateTime, { nullable: true, description: 'When it becomes claimable. At once by default.' })
  availableAt?: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When it expires, after `availableAt`. Never by default.',
  })
  expiresAt?: Date | null;

  @PointsExpiryField()
  pointsExpiry?: PointsExpiryInput | null;
}

@InputType({ description: 'One reward to grant.' })
export class RewardInput extends RewardTermsInput {
  @Field(() => ID, { description: 'Who gets it. An unknown user is created.' })
  userId!: string;

  @Field(() => String, {
    nullable: true,
    description:
      'Makes the grant safe to repeat: unique per user for ever, such as "attendance:2027-01-05". Up to 200 characters.',
  })
  reference?: string | null;
}

@InputType({ description: 'Rewards to grant.' })
export class GrantRewardsInput {
  @Field(() => [RewardInput], { description: 'From 1 to 1,000.' })
  rewards!: RewardInput[];

  @PolicyField()
  policy!: BatchPolicy;

  @Field(() => Boolean, {
    defaultValue: false,
    description:
      'Pays the new rewards in the same transaction, with no visit to the inbox. One that cannot be paid yet stays pending.',
  })
  autoClaim!: boolean;
}

@Output('GrantItem', 'What happened to one reward of a grant.')
export class GrantItemType {
  @Field(() => GrantOutcome, { description: 'The outcome.' })
  outcome!: GrantOutcome;

  @Field(() => String, {
    nullable: true,
    description: 'Why it failed, or why a success has not been or cannot be paid. In English.',
  })
  message?: string;
}

@Output('GrantRewardsPayload', 'The result of a grant.')
export class GrantRewardsPayload {
  @Field(() => BatchStatus, { description: 'GRANTED and DUPLICATE both count as success.' })
  status!: BatchStatus;

  @Field(() => Int, { description: 'How many rewards this request created.' })
  grantedCount!: number;

  @Field(() => Int, { description: 'How many of those `autoClaim` paid.' })
  claimedCount!: number;

  @Field(() => [GrantItemType], {
    complexity: longListCost,
    description: 'One for each reward, in request order.',
  })
  items!: GrantItemType[];
}
