import { graphql, type ResultOf, type VariablesOf } from '../../api/graphql';

export const StatsQuery = graphql(`
  query Stats($from: Day!, $to: Day!, $timeZone: String!) {
    rewardStats(from: $from, to: $to, timeZone: $timeZone) {
      currency
      outstandingBalance
      total {
        granted {
          amount
          count
        }
        claimed {
          amount
          count
        }
        expired {
          amount
          count
        }
      }
      byDay {
        day
        granted {
          amount
        }
        claimed {
          amount
        }
      }
      byType {
        type
        granted {
          amount
        }
        claimed {
          amount
        }
        expired {
          amount
        }
        cancelled {
          amount
        }
      }
    }
  }
`);

export type Stats = ResultOf<typeof StatsQuery>['rewardStats'][number];

/** The period that ends today, in the browser's time zone. */
export function lastDays(count: number): VariablesOf<typeof StatsQuery> {
  const now = new Date();
  const dayAt = (offset: number): string =>
    new Date(Date.UTC(now.getFullYear(), now.getMonth(), now.getDate() + offset)).toISOString().slice(0, 10);
  return { from: dayAt(1 - count), to: dayAt(0), timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone };
}
