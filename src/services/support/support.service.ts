import { type Actor, Role } from '../../domain/actor';
import { findSupportDays } from '../../repositories/support.repository';
import type { Core } from '../core';
import { Allowance, today } from './allowance';

export interface DailyLimit {
  currency: string;
  limit: number;
  remaining: number;
  resetsAt: Date;
}

export class SupportService {
  constructor(private readonly core: Core) {}

  async dailyLimits(actor: Actor): Promise<DailyLimit[] | null> {
    if (actor.role !== Role.Support) return null;
    const { config, db } = this.core;
    const { day, endsAt } = today(this.core);
    const rows = await findSupportDays(db.read(), actor.id, day);
    const allowance = new Allowance(config.SUPPORT_DAILY_LIMIT, { operatorId: actor.id, day }, rows);
    return config.CURRENCIES.map((currency) => ({
      currency,
      limit: allowance.limit(currency),
      remaining: allowance.remaining(currency),
      resetsAt: endsAt,
    }));
  }
}
