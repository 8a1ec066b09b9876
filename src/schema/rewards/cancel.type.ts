import { Field, ID, InputType } from 'type-graphql';
import { BatchStatus } from '../../services/partial-success';
import { CancelOutcome } from '../../services/rewards/reward.service';
import { describeEnum, longListCost, Output } from '../decorators';

describeEnum(CancelOutcome, 'CancelOutcome', 'What happened to one reward of a cancellation.', {
  CANCELLED: 'It has been withdrawn.',
  ALREADY_CANCELLED: 'It was withdrawn earlier.',
  ALREADY_CLAIMED: 'It has been paid, and stays paid.',
  EXPIRED: 'It had expired.',
  NOT_FOUND: 'There is no such reward.',
});

@InputType({ description: 'Rewards to withdraw.' })
export class CancelRewardsInput {
  @Field(() => [ID], { description: 'From 1 to 1,000, none twice.' })
  rewardIds!: string[];

  @Field(() => String, { nullable: true, description: 'A note for operators, of up to 500 characters.' })
  reason?: string | null;
}

@Output('CancelItem', 'What happened to one reward of a cancellation.')
export class CancelItemType {
  @Field(() => ID, { description: 'The id as it was sent.' })
  rewardId!: string;

  @Field(() => CancelOutcome, { description: 'The outcome.' })
  outcome!: CancelOutcome;
}

@Output('CancelRewardsPayload', 'The result of a cancellation.')
export class CancelRewardsPayload {
  @Field(() => BatchStatus, { description: 'CANCELLED and ALREADY_CANCELLED both count as success.' })
  status!: BatchStatus;

  @Field(() => [CancelItemType], {
    complexity: longListCost,
    description: 'One for each id, in request order.',
  })
  items!: CancelItemType[];
}
