import { Arg, Args, Authorized, Ctx, FieldResolver, Query, Resolver, Root } from 'type-graphql';
import { canSee, Role } from '../../domain/actor';
import type { Claim } from '../../entities/claim.entity';
import { isClaimableAt, type Reward, RewardStatus, statusAt } from '../../entities/reward.entity';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { ClaimType } from '../../schema/claim.type';
import { PageArgs } from '../../schema/connection.type';
import { IdArg } from '../../schema/decorators';
import { RewardConnection, RewardFilter, RewardType } from '../../schema/rewards/reward.type';
import { DateTime, Json } from '../../schema/scalars';
import { UserType } from '../../schema/user.type';
import { check, rewardTypeProblem } from '../../services/input-rules';
import { Lifetimes } from '../../services/wallet/lifetimes';
import { Connection } from '../connection';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';
import { checkReadableCurrency } from '../wallet/readable-currency';

@Resolver(() => RewardType)
export class RewardResolver extends WithCreatedBy(() => RewardType) {
  @Authorized(Role.User)
  @Query(() => RewardType, {
    nullable: true,
    description: "One reward. To an end user, someone else's is null.",
  })
  async reward(
    @IdArg("The reward's id.") id: string,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Row<Reward> | null> {
    const reward = isId(id) ? await loaders.reward.load(id) : null;
    return reward && canSee(actor, reward.userId) ? reward : null;
  }

  @Authorized(Role.Service, Role.Support)
  @Query(() => RewardConnection, {
    description: "All users' rewards. Needs the service or support role; read from the replica, if any.",
  })
  async rewards(
    @Arg('filter', () => RewardFilter, { nullable: true, description: 'Which rewards.' })
    filter: RewardFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() context: Context,
  ): Promise<Connection<Row<Reward>>> {
    check('filter.type', rewardTypeProblem(filter?.type));
    await checkReadableCurrency(context, 'filter.currency', filter?.currency);
    return new Connection(context.loaders.allRewards.page({ ...filter }, page));
  }

  @FieldResolver(() => UserType, { description: 'Whose it is.' })
  user(@Root() { userId }: Row<Reward>, @Ctx() { loaders }: Context): Promise<Row<User> | null> {
    return loaders.user.load(userId);
  }

  @FieldResolver(() => RewardStatus, { description: 'Where it stands now.' })
  status(@Root() reward: Row<Reward>, @Ctx() { loaders }: Context): RewardStatus {
    return statusAt(reward, loaders.now);
  }

  @FieldResolver(() => Boolean, { description: 'Whether it is pending and available now.' })
  claimable(@Root() reward: Row<Reward>, @Ctx() { loaders }: Context): boolean {
    return isClaimableAt(reward, loaders.now);
  }

  @FieldResolver(() => DateTime, {
    nullable: true,
    description:
      'When its points lapse; while it is pending, when they would if it were claimed as soon as it can be. Null for never.',
  })
  pointsExpireAt(@Root() reward: Row<Reward>, @Ctx() { app, loaders: { now } }: Context): Date | null {
    if (statusAt(reward, now) !== RewardStatus.PENDING) return reward.pointsExpireAt;
    const { availableAt, currency } = reward;
    return new Lifetimes(app.config, availableAt && availableAt > now ? availableAt : now).endOf(
      currency,
      reward,
    );
  }

  @FieldResolver(() => Json, { nullable: true, description: 'What the grant attached.' })
  metadata(@Root() { metadata }: Row<Reward>): unknown {
    return metadata === null ? null : JSON.parse(metadata);
  }

  @FieldResolver(() => ClaimType, { nullable: true, description: 'The claim that paid it.' })
  claim(@Root() { claimId }: Row<Reward>, @Ctx() { loaders }: Context): Promise<Row<Claim> | null> | null {
    return claimId === null ? null : loaders.claim.load(claimId);
  }

  @FieldResolver(() => DateTime, {
    nullable: true,
    description: 'When it was claimed, was cancelled or expired.',
  })
  settledAt(@Root() reward: Row<Reward>, @Ctx() { loaders }: Context): Date | null {
    return statusAt(reward, loaders.now) === RewardStatus.PENDING ? null : reward.settlesAt;
  }

  @Authorized(Role.Service, Role.Support)
  @FieldResolver(() => String, {
    nullable: true,
    description: 'Who changed it last. Needs the service or support role.',
  })
  updatedBy(@Root() reward: Row<Reward>): string {
    return reward.updatedBy;
  }

  @Authorized(Role.Service, Role.Support)
  @FieldResolver(() => String, {
    nullable: true,
    description: 'Why it was cancelled. Needs the service or support role.',
  })
  cancelReason(@Root() reward: Row<Reward>): string | null {
    return reward.cancelReason;
  }
}
