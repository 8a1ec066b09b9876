import type { GraphQLResolveInfo } from 'graphql';
import { Authorized, Ctx, FieldResolver, Info, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Claim } from '../../entities/claim.entity';
import type { Job } from '../../entities/job.entity';
import { type Reward, RewardStatus } from '../../entities/reward.entity';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import {
  ClaimAllRewardsInput,
  ClaimItemType,
  ClaimRewardsInput,
  ClaimRewardsPayload,
  ClaimType,
} from '../../schema/claim.type';
import { CurrencyArg, InputArg } from '../../schema/decorators';
import { JobType } from '../../schema/job.type';
import { RewardType } from '../../schema/rewards/reward.type';
import { Points } from '../../schema/scalars';
import { UserType } from '../../schema/user.type';
import { ClaimOutcome } from '../../services/claims/claim-outcomes';
import type { ClaimItemReport, ClaimReport } from '../../services/claims/claim.service';
import type { Context } from '../context';
import { selectsOnly } from '../selection';

// What the claim's transaction already knows is not read again. These fields of a paid reward can never change.
const needsOnlyPaidState = selectsOnly(
  'id',
  'type',
  'amount',
  'currency',
  'reference',
  'status',
  'claimable',
  'availableAt',
  'expiresAt',
);
const needsOnlyUserId = selectsOnly('id', 'claimableCount', 'wallet', 'wallets', 'rewards', 'claims');

@Resolver(() => ClaimRewardsPayload)
export class ClaimResolver {
  @Authorized(Role.User)
  @Mutation(() => ClaimRewardsPayload, {
    nullable: true,
    description: 'Claims rewards by id. Each is paid exactly once.',
  })
  claimRewards(
    @InputArg(() => ClaimRewardsInput) input: ClaimRewardsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ClaimReport> {
    return services.claims.claim(actor, input);
  }

  @Authorized(Role.User)
  @Mutation(() => ClaimRewardsPayload, {
    nullable: true,
    description:
      'Claims everything that is claimable: the oldest 1,000 at once, and any more through `remainder`.',
  })
  claimAllRewards(
    @InputArg(() => ClaimAllRewardsInput, true) input: ClaimAllRewardsInput | null,
    @Ctx() { services, actor }: Context,
  ): Promise<ClaimReport> {
    return services.claims.claimAll(actor, input ?? {});
  }

  @FieldResolver(() => Points, {
    description: 'What this claim credited in one currency, on a partial success too.',
  })
  totalAmount(@Root() { totals }: ClaimReport, @CurrencyArg() currency: string): number {
    // An unknown currency is zero and not an error, which would null the payload of a claim that has been paid.
    return Object.hasOwn(totals, currency) ? (totals[currency] as number) : 0;
  }

  @FieldResolver(() => ClaimType, { nullable: true, description: 'Null when nothing was credited.' })
  claim(@Root() { claimId }: ClaimReport, @Ctx() { loaders }: Context): Promise<Row<Claim> | null> | null {
    return claimId === null ? null : loaders.claim.load(claimId);
  }

  @FieldResolver(() => UserType, { description: 'The user, as of after the claim.' })
  user(
    @Root() { userId, wallets }: ClaimReport,
    @Ctx() { loaders }: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Row<User>> | Pick<User, 'id'> {
    if (wallets) loaders.knowWallets(userId, wallets);
    return needsOnlyUserId(info) ? { id: userId } : loaders.userOrBlank(userId);
  }

  @FieldResolver(() => JobType, {
    nullable: true,
    description: 'The job that claims the rest, when there were more than 1,000.',
  })
  remainder(
    @Root() { remainderId }: ClaimReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Job> | null> | null {
    return remainderId === null ? null : loaders.job.load(remainderId);
  }
}

@Resolver(() => ClaimItemType)
export class ClaimItemResolver {
  @FieldResolver(() => RewardType, {
    nullable: true,
    description: 'The reward as it is now. Null for NOT_FOUND.',
  })
  reward(
    @Root() { rewardId, outcome, paid }: ClaimItemReport,
    @Ctx() { loaders }: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Row<Reward> | null> | ClaimItemReport['paid'] | null {
    if (paid && needsOnlyPaidState(info)) return { ...paid, status: RewardStatus.CLAIMED };
    // NOT_FOUND also covers someone else's reward, which the loader would find.
    return outcome === ClaimOutcome.NOT_FOUND ? null : loaders.reward.load(rewardId);
  }
}
