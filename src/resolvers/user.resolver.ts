import type { GraphQLResolveInfo } from 'graphql';
import {
  Arg,
  Args,
  Authorized,
  Ctx,
  FieldResolver,
  Info,
  Int,
  Mutation,
  Query,
  Resolver,
  Root,
} from 'type-graphql';
import { Role } from '../domain/actor';
import type { Claim } from '../entities/claim.entity';
import { BRIEF_REWARD, type BriefReward } from '../entities/reward.entity';
import type { User } from '../entities/user.entity';
import type { Row } from '../entities/row';
import { ClaimConnection } from '../schema/claim.type';
import { PageArgs } from '../schema/connection.type';
import { IdArg, InputArg } from '../schema/decorators';
import { RewardConnection, RewardFilter } from '../schema/rewards/reward.type';
import {
  DeleteUserInput,
  UpsertUserInput,
  UserConnection,
  UserFilter,
  UserPayload,
  UserType,
} from '../schema/user.type';
import { checkUserFilter } from '../services/filter-rules';
import { check, rewardTypeProblem, userIdProblem } from '../services/input-rules';
import type { UserReport } from '../services/user.service';
import { Connection } from './connection';
import type { Context } from './context';
import { selectsOnly } from './selection';
import { checkReadableCurrency } from './wallet/readable-currency';

const BRIEF_FIELDS = [...BRIEF_REWARD, 'claimable'];
const needsOnlyBriefRewards = selectsOnly('pageInfo', 'totalCount', {
  nodes: BRIEF_FIELDS,
  edges: ['cursor', { node: BRIEF_FIELDS }],
});

@Resolver(() => UserType)
export class UserResolver {
  @Authorized(Role.User)
  @Query(() => UserType, {
    description: "The token's user. One never seen before has an empty inbox and zero balances.",
  })
  viewer(@Ctx() { loaders, actor }: Context): Promise<Row<User>> {
    return loaders.userOrBlank(actor.id);
  }

  @Authorized(Role.Service, Role.Support)
  @Query(() => UserType, { nullable: true, description: 'One user. Needs the service or support role.' })
  async user(
    @IdArg("The host application's id for the user.") id: string,
    @Arg('includeDeleted', () => Boolean, {
      defaultValue: false,
      description: 'Finds a deleted user too, for their ledger.',
    })
    includeDeleted: boolean,
    @Ctx() { loaders }: Context,
  ): Promise<Row<User> | null> {
    check('id', userIdProblem(id));
    const user = await loaders.user.load(id);
    return user?.deletedAt && !includeDeleted ? null : user;
  }

  @Authorized(Role.Service, Role.Support)
  @Query(() => UserConnection, {
    description:
      'Users who are not deleted. Needs the service or support role; read from the replica, if any.',
  })
  users(
    @Arg('filter', () => UserFilter, { nullable: true, description: 'Which users.' })
    filter: UserFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<User>> {
    checkUserFilter({ ...filter });
    const search = filter?.search;
    return new Connection(
      search ? loaders.foundUsers({ ...filter, search }, page) : loaders.allUsers.page({ ...filter }, page),
    );
  }

  @Authorized(Role.Service)
  @Mutation(() => UserPayload, {
    nullable: true,
    description: 'Creates, changes or restores a user. Needs the service role.',
  })
  upsertUser(
    @InputArg(() => UpsertUserInput) input: UpsertUserInput,
    @Ctx() { services, actor }: Context,
  ): Promise<UserReport> {
    return services.users.upsert(actor, input);
  }

  @Authorized(Role.Admin)
  @Mutation(() => UserPayload, {
    nullable: true,
    description:
      "Blanks a user's details and cancels their pending rewards. The ledger stays. Needs the admin role.",
  })
  deleteUser(
    @InputArg(() => DeleteUserInput) input: DeleteUserInput,
    @Ctx() { services, actor }: Context,
  ): Promise<UserReport> {
    return services.users.delete(actor, input);
  }

  @FieldResolver(() => String, { nullable: true, description: 'Encrypted at rest.' })
  phone(@Root() user: Row<User>, @Ctx() { services }: Context): string | null {
    return services.users.phoneOf(user);
  }

  @FieldResolver(() => Int, { description: 'How many rewards can be claimed now: the inbox badge.' })
  async claimableCount(@Root() user: Row<User>, @Ctx() { loaders }: Context): Promise<number> {
    return (await loaders.claimableOfUser.load(user.id)).reduce((sum, { count }) => sum + count, 0);
  }

  @FieldResolver(() => RewardConnection, {
    description: "The user's rewards. The inbox is `filter: { status: PENDING }`.",
  })
  async rewards(
    @Root() user: Row<User>,
    @Arg('filter', () => RewardFilter, { nullable: true, description: 'Which rewards.' })
    filter: RewardFilter | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() context: Context,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Connection<Row<BriefReward>>> {
    check('filter.type', rewardTypeProblem(filter?.type));
    await checkReadableCurrency(context, 'filter.currency', filter?.currency, user.id);
    const list = context.loaders[needsOnlyBriefRewards(info) ? 'briefRewardsOfUser' : 'rewardsOfUser'];
    return new Connection<Row<BriefReward>>(list.page({ ...filter, userId: user.id }, page));
  }

  @FieldResolver(() => ClaimConnection, { description: "The user's claim history." })
  claims(
    @Root() user: Row<User>,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Claim>> {
    return new Connection(loaders.claimsOfUser.page({ userId: user.id }, page));
  }
}
