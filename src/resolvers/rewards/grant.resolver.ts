import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Reward } from '../../entities/reward.entity';
import type { Row } from '../../entities/row';
import { InputArg } from '../../schema/decorators';
import { GrantItemType, GrantRewardsInput, GrantRewardsPayload } from '../../schema/rewards/grant.type';
import { RewardType } from '../../schema/rewards/reward.type';
import type { GrantResult } from '../../services/rewards/grants';
import type { GrantReport } from '../../services/rewards/reward.service';
import type { Context } from '../context';

@Resolver(() => GrantItemType)
export class GrantResolver {
  @Authorized(Role.Service, Role.Support)
  @Mutation(() => GrantRewardsPayload, {
    nullable: true,
    description: "Puts rewards in users' inboxes. Needs the service role, or support within its daily limit.",
  })
  grantRewards(
    @InputArg(() => GrantRewardsInput) input: GrantRewardsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<GrantReport> {
    return services.rewards.grant(actor, input);
  }

  @FieldResolver(() => RewardType, {
    nullable: true,
    description: 'The new reward, or the earlier one for a DUPLICATE.',
  })
  reward(@Root() { rewardId }: GrantResult, @Ctx() { loaders }: Context): Promise<Row<Reward> | null> | null {
    return rewardId === undefined ? null : loaders.reward.load(rewardId);
  }
}
