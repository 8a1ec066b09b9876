import { Field, InputType } from 'type-graphql';
import { Output } from '../decorators';
import { RewardTermsInput } from './grant.type';
import { DateTime, Json, Points } from '../scalars';
import { PointsExpiryType } from '../wallet/lot.type';

@InputType({ description: 'One reward for every active user.' })
export class GrantToAllUsersInput extends RewardTermsInput {
  @Field(() => String, {
    description:
      'Names the campaign, such as "outage:2027-01-05". A user gets one reward under it, ever. Up to 200 characters.',
  })
  reference!: string;
}

@Output('Campaign', 'The reward that a campaign gives to each user.')
export class CampaignType {
  @Field(() => String, { description: 'The reference of each of its rewards.' })
  reference!: string;

  @Field(() => String, { description: "The reward's type." })
  type!: string;

  @Field(() => Points, { description: 'What each user gets.' })
  amount!: number;

  @Field(() => String, { description: "The amount's currency." })
  currency!: string;

  @Field(() => String, { nullable: true, description: 'What the inbox shows.' })
  title!: string | null;

  @Field(() => Json, { nullable: true, description: "The reward's metadata." })
  metadata!: unknown;

  @Field(() => DateTime, { nullable: true, description: 'When it becomes claimable.' })
  availableAt!: Date | null;

  @Field(() => DateTime, { nullable: true, description: 'When it expires.' })
  expiresAt!: Date | null;

  @Field(() => PointsExpiryType, {
    nullable: true,
    description: "When its points lapse. Null for the currency's lifetime.",
  })
  pointsExpiry?: PointsExpiryType | null;
}
