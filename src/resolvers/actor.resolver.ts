import { Authorized, Ctx, FieldResolver, Query, Resolver } from 'type-graphql';
import { type Actor, Role } from '../domain/actor';
import { ActorType, DailyLimitType } from '../schema/actor.type';
import type { DailyLimit } from '../services/support/support.service';
import type { Context } from './context';

@Resolver(() => ActorType)
export class ActorResolver {
  @Authorized(Role.User)
  @Query(() => ActorType, { description: 'Who the token says you are, and your role.' })
  actor(@Ctx() { actor }: Context): Actor {
    return actor;
  }

  @FieldResolver(() => [DailyLimitType], {
    nullable: true,
    // Each one is a statement of its own, so a request has no room for thousands of aliases.
    complexity: ({ childComplexity }) => 1000 + childComplexity,
    description: 'One for each configured currency. Null for every role but support.',
  })
  dailyLimits(@Ctx() { services, actor }: Context): Promise<DailyLimit[] | null> {
    return services.support.dailyLimits(actor);
  }
}
