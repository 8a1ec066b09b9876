import { Args, Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Claim } from '../../entities/claim.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Reward } from '../../entities/reward.entity';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import { ClaimType } from '../../schema/claim.type';
import { PageArgs } from '../../schema/connection.type';
import { longListCost } from '../../schema/decorators';
import { RewardConnection, RewardType } from '../../schema/rewards/reward.type';
import { UserType } from '../../schema/user.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import { Connection } from '../connection';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';

@Resolver(() => ClaimType)
export class ClaimHistoryResolver extends WithCreatedBy(() => ClaimType) {
  @FieldResolver(() => UserType, { description: 'Who was paid.' })
  user(@Root() { userId }: Row<Claim>, @Ctx() { loaders }: Context): Promise<Row<User> | null> {
    return loaders.user.load(userId);
  }

  @FieldResolver(() => RewardConnection, { description: 'What it paid: 1,000 rewards at most.' })
  rewardConnection(
    @Root() { id }: Row<Claim>,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Reward>> {
    return new Connection(loaders.rewardPagesOfClaim.page({ claimId: id }, page));
  }

  @FieldResolver(() => [RewardType], {
    deprecationReason: 'Use `rewardConnection`, which is paged.',
    complexity: longListCost,
    description: 'What it paid, oldest first: 1,000 at most.',
  })
  rewards(@Root() { id }: Row<Claim>, @Ctx() { loaders }: Context): Promise<Row<Reward>[]> {
    return loaders.rewardsOfClaim.load(id);
  }

  @FieldResolver(() => [LedgerEntryType], { description: 'One for each currency credited.' })
  entries(@Root() { id }: Row<Claim>, @Ctx() { loaders }: Context): Promise<Row<LedgerEntry>[]> {
    return loaders.entriesOfClaim.load(id);
  }
}
