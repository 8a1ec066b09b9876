import { DateTime } from 'luxon';
import type { Transaction } from '../../db/session';
import { type Actor, Role } from '../../domain/actor';
import type { Stamp } from '../../entities/audited';
import { SupportDay, type SupportDayKey } from '../../entities/support-day.entity';
import { add } from '../../repositories/entity.repository';
import { lockSupportDays } from '../../repositories/support.repository';
import type { Core } from '../core';

export function today({ clock, config }: Core): { day: string; endsAt: Date } {
  const now = DateTime.fromJSDate(clock(), { zone: config.TIME_ZONE });
  return { day: now.toFormat('yyyy-MM-dd'), endsAt: new Date(now.endOf('day').toMillis() + 1) };
}

/**
 * Nothing, for a role that has no daily limit. Take it before any user's lock, so that an operator's writes take turns.
 * Before the day's first write there is no row to lock: of two that insert it, one fails and its transaction runs again.
 */
export async function lockAllowance(
  tx: Transaction,
  core: Core,
  actor: Actor,
): Promise<Allowance | undefined> {
  if (actor.role !== Role.Support) return undefined;
  const { day } = today(core);
  const rows = await lockSupportDays(tx, actor.id, day);
  return new Allowance(core.config.SUPPORT_DAILY_LIMIT, { operatorId: actor.id, day }, rows);
}

/** What one support operator has left of one day's limits. */
export class Allowance {
  /** By currency. It is kept apart from the rows, which a commit would flush even if the request were refused. */
  private readonly taken = new Map<string, number>();

  constructor(
    private readonly limits: ReadonlyMap<string, number>,
    private readonly key: Omit<SupportDayKey, 'currency'>,
    private readonly rows: SupportDay[],
  ) {}

  limit(currency: string): number {
    return this.limits.get(currency) ?? 0;
  }

  remaining(currency: string): number {
    const used = (this.rowOf(currency)?.used ?? 0) + (this.taken.get(currency) ?? 0);
    return Math.max(0, this.limit(currency) - used);
  }

  /** Counts the amount by its size if it fits, and otherwise says why it does not. Only `record` stores anything. */
  take({ currency, amount }: { currency: string; amount: number }): string | undefined {
    const [limit, remaining, size] = [this.limit(currency), this.remaining(currency), Math.abs(amount)];
    if (limit === 0) return `The support role may not grant or adjust ${currency}.`;
    if (size > remaining) return `Only ${remaining} of your daily limit of ${limit} ${currency} is left.`;
    this.taken.set(currency, (this.taken.get(currency) ?? 0) + size);
    return undefined;
  }

  record(tx: Transaction, stamp: Stamp): void {
    for (const [currency, size] of this.taken) {
      const row = this.rowOf(currency) ?? add(tx, new SupportDay({ ...this.key, currency }, stamp));
      row.used += size;
      row.touch(stamp);
    }
  }

  private rowOf(currency: string): SupportDay | undefined {
    return this.rows.find((row) => row.currency === currency);
  }
}
