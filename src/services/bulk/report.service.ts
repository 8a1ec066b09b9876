import { badInput } from '../../errors';
import { DAY } from '../../files/cells/wall-clock';
import { groupBy } from '../../group-by';
import {
  type Movement,
  type MovementSum,
  sumBalances,
  sumMovements,
} from '../../repositories/bulk/stats.repository';
import type { Core } from '../core';
import { Calendar, formatDay, parseDay } from './calendar';

export const MAX_STATS_DAYS = 366;

export type Activity = Record<Movement, { count: number; amount: bigint }>;

export interface CurrencyStats {
  currency: string;
  outstandingBalance: bigint;
  total: Activity;
  byType: (Activity & { type: string })[];
  byDay: (Activity & { day: string })[];
}

export class ReportService {
  constructor(private readonly core: Core) {}

  async rewardStats(range: { from: string; to: string; timeZone: string }): Promise<CurrencyStats[]> {
    const { db, clock, config } = this.core;
    const calendar = new Calendar('timeZone', range.timeZone);
    const [from, to] = [parseDay('from', range.from), parseDay('to', range.to)];
    const length = (to - from) / DAY + 1;
    if (length < 1) throw badInput('to', 'must not be before from');
    if (length > MAX_STATS_DAYS) {
      throw badInput('to', `must make a range of at most ${MAX_STATS_DAYS} days, not ${length}`);
    }
    const days = Array.from({ length }, (_, index) => from + index * DAY);
    const edges = [...days.map((day) => calendar.startOf(day)), calendar.endOf(to)];

    const session = db.readReplica();
    const [sums, balances] = await Promise.all([sumMovements(session, edges, clock()), sumBalances(session)]);
    const byCurrency = groupBy(sums, (sum) => sum.currency);
    // A currency that is no longer configured may still be owed.
    const currencies = new Set([...config.CURRENCIES, ...[...balances.keys(), ...byCurrency.keys()].sort()]);

    return [...currencies].map((currency) => {
      const own = byCurrency.get(currency) ?? [];
      const [byType, byDay] = [groupBy(own, (sum) => sum.type), groupBy(own, (sum) => sum.day)];
      return {
        currency,
        outstandingBalance: balances.get(currency) ?? 0n,
        total: addUp(own),
        byType: [...byType.keys()].sort().map((type) => ({ type, ...addUp(byType.get(type)) })),
        byDay: days.map((day, index) => ({ day: formatDay(day), ...addUp(byDay.get(index)) })),
      };
    });
  }
}

function addUp(sums: MovementSum[] = []): Activity {
  const none = (): Activity[Movement] => ({ count: 0, amount: 0n });
  const activity = { granted: none(), claimed: none(), expired: none(), cancelled: none() };
  for (const { movement, count, amount } of sums) {
    activity[movement].count += count;
    activity[movement].amount += amount;
  }
  return activity;
}
