import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { Reward } from '../../entities/reward.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Row } from '../../entities/row';
import { InputArg } from '../../schema/decorators';
import { RewardType } from '../../schema/rewards/reward.type';
import { Points } from '../../schema/scalars';
import { ReverseRewardInput, ReverseRewardPayload } from '../../schema/wallet/reversal.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Report } from '../../services/single-write';
import type { ReversalAnswer } from '../../services/wallet/reversal.service';
import type { Context } from '../context';

type ReversalReport = Report<ReversalAnswer>;

@Resolver(() => ReverseRewardPayload)
export class ReversalResolver {
  @Authorized(Role.Service)
  @Mutation(() => ReverseRewardPayload, {
    nullable: true,
    description:
      'Cancels a pending reward, or takes back what it can of a claimed one, never more than it paid. Needs the service role.',
  })
  reverseReward(
    @InputArg(() => ReverseRewardInput) input: ReverseRewardInput,
    @Ctx() { services, actor }: Context,
  ): Promise<ReversalReport> {
    return services.reversals.reverse(actor, input);
  }

  @FieldResolver(() => RewardType, {
    nullable: true,
    description:
      'CANCELLED if it was still pending. A claimed one stays CLAIMED. Null if the request was refused.',
  })
  reward(
    @Root() { answer }: ReversalReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Reward> | null> | null {
    return answer && loaders.reward.load(answer.rewardId);
  }

  @FieldResolver(() => LedgerEntryType, {
    nullable: true,
    description: 'The REVERSAL, if any points were taken.',
  })
  entry(
    @Root() { answer }: ReversalReport,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return answer?.entryId ? loaders.entry.load(answer.entryId) : null;
  }

  @FieldResolver(() => Points, { description: 'What this call took from the wallet.' })
  recovered(@Root() { answer }: ReversalReport): number {
    return answer?.recovered ?? 0;
  }

  @FieldResolver(() => Points, {
    description: "What this call counted as taken back, because it had lapsed unspent in the reward's lot.",
  })
  lapsed(@Root() { answer }: ReversalReport): number {
    return answer?.lapsed ?? 0;
  }

  @FieldResolver(() => Points, { description: 'What it could not take. A later call, with a new key, can.' })
  shortfall(@Root() { answer }: ReversalReport): number {
    return answer?.shortfall ?? 0;
  }
}
