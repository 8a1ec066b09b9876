import { Field, ID, InputType } from 'type-graphql';
import { RewardStatus } from '../../entities/reward.entity';
import { connectionType } from '../connection.type';
import { describeEnum, Output } from '../decorators';
import { DateTime, Points } from '../scalars';

describeEnum(RewardStatus, 'RewardStatus', 'Where a reward stands. It leaves PENDING once, for good.', {
  PENDING: 'Waiting in the inbox. It may not be available yet.',
  CLAIMED: 'Paid into the wallet.',
  EXPIRED: 'Not claimed in time. It holds from the instant `expiresAt` is reached.',
  CANCELLED: 'Withdrawn before it was claimed.',
});

@Output('Reward', 'Points that wait in an inbox until their user claims them.')
export class RewardType {
  @Field(() => ID, { description: "The reward's id." })
  id!: string;

  @Field(() => String, {
    description: 'An upper-case code from an open set: ATTENDANCE, MISSION, EVENT, LEVEL_UP ...',
  })
  type!: string;

  @Field(() => String, { nullable: true, description: 'What to show in the inbox.' })
  title!: string | null;

  @Field(() => Points, { description: 'What claiming it credits.' })
  amount!: number;

  @Field(() => String, { description: 'The currency of `amount`.' })
  currency!: string;

  @Field(() => String, { nullable: true, description: "The grant's idempotency key." })
  reference!: string | null;

  @Field(() => DateTime, { nullable: true, description: 'The first instant at which it can be claimed.' })
  availableAt!: Date | null;

  @Field(() => DateTime, { nullable: true, description: 'The first instant at which it no longer can.' })
  expiresAt!: Date | null;

  @Field(() => Points, {
    description: 'How much has been taken back since it was claimed, counting points that had lapsed.',
  })
  reversedAmount!: number;

  @Field(() => DateTime, { description: 'When it was granted.' })
  createdAt!: Date;
}

export const RewardConnection = connectionType('Reward', () => RewardType);

@InputType({ description: 'Narrows a list of rewards. Every field that is given must match.' })
export class RewardFilter {
  @Field(() => RewardStatus, { nullable: true, description: 'This status, as of now.' })
  status?: RewardStatus | null;

  @Field(() => Boolean, {
    nullable: true,
    description: 'Those that can be claimed now, or those that cannot.',
  })
  claimable?: boolean | null;

  @Field(() => String, { nullable: true, description: 'This type.' })
  type?: string | null;

  @Field(() => String, { nullable: true, description: 'This currency.' })
  currency?: string | null;

  @Field(() => DateTime, { nullable: true, description: 'Granted at or after this time.' })
  createdFrom?: Date | null;

  @Field(() => DateTime, { nullable: true, description: 'Granted before this time.' })
  createdBefore?: Date | null;
}
