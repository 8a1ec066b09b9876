import { Field, InputType, Int } from 'type-graphql';
import { connectionType } from '../connection.type';
import { Output } from '../decorators';
import { DateTime, Points } from '../scalars';

@InputType({ description: 'When points lapse. Give exactly one field.' })
export class PointsExpiryInput {
  @Field(() => DateTime, {
    nullable: true,
    description: 'At this instant, in the future. A reward cannot be claimed from then on either.',
  })
  at?: Date | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "At the end of the day, in the server's TIME_ZONE, this many days after the credit. From 1 to 36,500.",
  })
  afterDays?: number | null;

  @Field(() => Boolean, { nullable: true, description: 'True for points that never lapse.' })
  never?: boolean | null;
}

export function PointsExpiryField(): PropertyDecorator {
  return Field(() => PointsExpiryInput, {
    nullable: true,
    description: "When the credited points lapse. Left out, the currency's POINT_LIFETIME_DAYS applies.",
  });
}

@Output('PointsExpiry', 'When points lapse, as it was asked for. One field is set.')
export class PointsExpiryType {
  @Field(() => DateTime, { nullable: true, description: 'At this instant.' })
  at?: Date | null;

  @Field(() => Int, { nullable: true, description: 'At the end of the day this many days after the credit.' })
  afterDays?: number | null;

  @Field(() => Boolean, { nullable: true, description: 'True if they never lapse.' })
  never?: boolean | null;
}

@Output('PointLot', 'The points of one wallet that lapse at one instant.')
export class PointLotType {
  @Field(() => Points, { description: 'How many are left, held ones included.' })
  amount!: number;

  @Field(() => DateTime, { description: 'The first instant at which they are gone.' })
  expiresAt!: Date;
}

export const PointLotConnection = connectionType('PointLot', () => PointLotType, 'soonest first');
