import { Args, Authorized, Ctx, FieldResolver, Query, Resolver, Root } from 'type-graphql';
import { Role } from '../domain/actor';
import { LedgerStatsType, RewardStatsArgs, RewardStatsType } from '../schema/report.type';
import type { LedgerStats } from '../services/reports/ledger-stats';
import type { CurrencyStats } from '../services/reports/report.service';
import type { Context } from './context';

// It reads every reward of its range, so one request has room for only a few.
const COST = 40_000;

@Resolver(() => RewardStatsType)
export class StatsResolver {
  @Authorized(Role.Service)
  @Query(() => [RewardStatsType], {
    complexity: ({ childComplexity }) => COST + childComplexity,
    description: 'What happened to rewards in a range of days, for each currency. Needs the service role.',
  })
  rewardStats(
    @Args(() => RewardStatsArgs) range: RewardStatsArgs,
    @Ctx() { services }: Context,
  ): Promise<CurrencyStats[]> {
    return services.reports.rewardStats(range);
  }

  @FieldResolver(() => LedgerStatsType, {
    description:
      "The opening and closing balances, and what lies between. It reads the ledger from the range's start until now.",
  })
  ledger(@Root() stats: CurrencyStats): Promise<LedgerStats> {
    return stats.readLedger();
  }
}
