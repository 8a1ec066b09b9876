import { Field, ID } from 'type-graphql';
import { Role } from '../domain/actor';
import { describeEnum, Output } from './decorators';
import { DateTime, Points } from './scalars';

const ROLES = { USER: Role.User, SUPPORT: Role.Support, SERVICE: Role.Service, ADMIN: Role.Admin };

describeEnum(ROLES, 'Role', 'What a token may do.', {
  USER: 'An end user: reads what is their own, claims and orders.',
  SUPPORT: 'Reads users, refunds, cancels orders and releases holds; grants and adjusts up to a daily limit.',
  SERVICE: "The host application's backend.",
  ADMIN: 'May do everything.',
});

@Output('Actor', 'Who is asking, as their token says.')
export class ActorType {
  @Field(() => ID, { description: "The token's user id. Writes are recorded under it." })
  id!: string;

  @Field(() => ROLES, { description: 'What the token may do.' })
  role!: Role;
}

@Output('DailyLimit', 'What a support operator may grant and adjust today, in one currency.')
export class DailyLimitType {
  @Field(() => String, { description: 'The currency.' })
  currency!: string;

  @Field(() => Points, { description: 'For a whole day. Zero where SUPPORT_DAILY_LIMIT gives none.' })
  limit!: number;

  @Field(() => Points, { description: 'What is left of it.' })
  remaining!: number;

  @Field(() => DateTime, { description: 'When the next day begins, in TIME_ZONE.' })
  resetsAt!: Date;
}
