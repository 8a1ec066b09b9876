import { DateTime } from 'luxon';
import type { SupportDay, SupportDayKey } from '../../entities/support-day.entity';
import type { Core } from '../core';

export function today({ clock, config }: Core): { day: string; endsAt: Date } {
  const now = DateTime.fromJSDate(clock(), { zone: config.TIME_ZONE });
  return { day: now.toFormat('yyyy-MM-dd'), endsAt: new Date(now.endOf('day').toMillis() + 1) };
}

/** What one support operator has left of one day's limits. */
export class Allowance {
  constructor(
    private readonly limits: ReadonlyMap<string, number>,
    private readonly key: Omit<SupportDayKey, 'currency'>,
    private readonly rows: SupportDay[],
  ) {}

  limit(currency: string): number {
    return this.limits.get(currency) ?? 0;
  }

  remaining(currency: string): number {
    const used = this.rows.find((row) => row.currency === currency)?.used ?? 0;
    return Math.max(0, this.limit(currency) - used);
  }
}
