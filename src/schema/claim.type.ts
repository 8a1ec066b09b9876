import { Field, ID, InputType, Int } from 'type-graphql';
import { type BatchPolicy, BatchStatus } from '../services/partial-success';
import { ClaimOutcome } from '../services/claims/claim-outcomes';
import { connectionType } from './connection.type';
import { describeEnum, longListCost, Output } from './decorators';
import { DateTime } from './scalars';
import { PolicyField } from './shared.type';

describeEnum(ClaimOutcome, 'ClaimOutcome', 'What happened to one reward of a claim.', {
  CLAIMED: 'This claim paid it.',
  NOT_FOUND: "There is no such reward, or it is someone else's, or the id is not well formed.",
  ALREADY_CLAIMED: 'An earlier claim paid it.',
  CANCELLED: 'It was withdrawn.',
  EXPIRED: 'Its time ran out.',
  NOT_YET_AVAILABLE: 'Its `availableAt` is still to come.',
  BALANCE_LIMIT: 'It would take the balance past 2^53 - 1. It stays pending.',
  ABORTED: 'Another item failed under ALL_OR_NOTHING. It stays pending.',
  CONFLICT: 'It lost a race on every retry. It stays pending, and is safe to ask for again.',
});

@InputType()
abstract class ClaimInput {
  @Field(() => String, {
    nullable: true,
    description: 'Up to 200 characters. Sending the same key and request again returns the first answer.',
  })
  idempotencyKey?: string | null;

  @Field(() => ID, { nullable: true, description: "Claims on this user's behalf. Needs the service role." })
  userId?: string | null;
}

@InputType({ description: 'Rewards to claim.' })
export class ClaimRewardsInput extends ClaimInput {
  @Field(() => [ID], { description: 'From 1 to 100, none twice.' })
  rewardIds!: string[];

  @PolicyField()
  policy!: BatchPolicy;
}

@InputType({ description: 'Which part of the inbox to claim.' })
export class ClaimAllRewardsInput extends ClaimInput {
  @Field(() => String, { nullable: true, description: 'Only rewards of this type.' })
  type?: string | null;
}

@Output('ClaimItem', 'What happened to one reward of a claim.')
export class ClaimItemType {
  @Field(() => ID, { description: 'The id as it was sent.' })
  rewardId!: string;

  @Field(() => ClaimOutcome, { description: 'The outcome.' })
  outcome!: ClaimOutcome;
}

@Output('ClaimRewardsPayload', 'The result of a claim. Whatever it reports as CLAIMED is committed.')
export class ClaimRewardsPayload {
  @Field(() => BatchStatus, { description: 'Claiming all of an empty inbox is SUCCESS, with no items.' })
  status!: BatchStatus;

  @Field(() => Int, { description: 'The number of items.' })
  requestedCount!: number;

  @Field(() => Int, { description: 'The items that were paid.' })
  claimedCount!: number;

  @Field(() => Int, { description: 'The items that were not.' })
  failedCount!: number;

  @Field(() => [ClaimItemType], {
    complexity: longListCost,
    description: 'One for each id, in request order.',
  })
  items!: ClaimItemType[];

  @Field(() => Boolean, { description: 'This is the stored answer to an earlier request with the same key.' })
  replayed!: boolean;
}

@Output('Claim', 'One request that credited something.')
export class ClaimType {
  @Field(() => ID, { description: "The claim's id." })
  id!: string;

  @Field(() => DateTime, { description: 'When it was paid.' })
  createdAt!: Date;
}

export const ClaimConnection = connectionType('Claim', () => ClaimType);
