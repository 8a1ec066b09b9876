import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Reward } from '../../entities/reward.entity';
import type { Row } from '../../entities/row';
import { CancelItemType, CancelRewardsInput, CancelRewardsPayload } from '../../schema/rewards/cancel.type';
import { InputArg } from '../../schema/decorators';
import { RewardType } from '../../schema/rewards/reward.type';
import { CancelOutcome, type CancelReport, type CancelResult } from '../../services/rewards/reward.service';
import type { Context } from '../context';

@Resolver(() => CancelItemType)
export class CancelResolver {
  @Authorized(Role.Service)
  @Mutation(() => CancelRewardsPayload, {
    nullable: true,
    description: 'Withdraws pending rewards. Needs the service role.',
  })
  cancelRewards(
    @InputArg(() => CancelRewardsInput) input: CancelRewardsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<CancelReport> {
    return services.rewards.cancel(actor, input);
  }

  @FieldResolver(() => RewardType, {
    nullable: true,
    description: 'The reward as it is now. Null for NOT_FOUND.',
  })
  reward(
    @Root() { rewardId, outcome }: CancelResult,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Reward> | null> | null {
    return outcome === CancelOutcome.NOT_FOUND ? null : loaders.reward.load(rewardId);
  }
}
