import type { Transaction } from '../../db/session';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Reward } from '../../entities/reward.entity';
import { groupBy } from '../../runtime/group-by';
import { newId } from '../../domain/ids';
import { insertEvents } from '../../repositories/events/event.repository';

export const EVENT_TYPES = [
  'rewards.granted',
  'rewards.claimed',
  'claim.partially_failed',
  'rewards.cancelled',
  'rewards.expired',
  'points.spent',
  'points.refunded',
  'points.transferred',
  'points.adjusted',
  'points.reversed',
  'points.expiring',
  'points.expired',
  'hold.placed',
  'hold.captured',
  'hold.released',
  'hold.expired',
] as const;

export type EventType = (typeof EVENT_TYPES)[number];

/** Every event is about one user. Its data holds ids, amounts and times, and never a personal detail or free text. */
export interface NewEvent {
  type: EventType;
  userId: string;
  data: object;
}

type EntrySummary = Pick<LedgerEntry, 'id' | 'currency' | 'amount' | 'balanceAfter' | 'sequence'>;
type RewardSummary = Pick<Reward, 'id' | 'type' | 'amount' | 'currency' | 'reference'>;

/** Writes to the outbox in the change's own transaction, so that both commit or neither does. */
export function recordEvents(tx: Transaction, events: NewEvent[], now: Date): Promise<void> {
  for (const { type, userId } of events) tx.announcements.push({ type, userId });
  const rows = events.map(({ type, userId, data }) => ({
    id: newId(),
    type,
    payload: JSON.stringify({ userId, ...data }),
  }));
  return insertEvents(tx, rows, now);
}

export function summariseReward({ id, type, amount, currency, reference }: RewardSummary): RewardSummary {
  return { id, type, amount, currency, reference };
}

export function summariseEntry({ id, currency, amount, balanceAfter, sequence }: EntrySummary): EntrySummary {
  return { id, currency, amount, balanceAfter, sequence };
}

/** One event for each user among the rewards. */
export function rewardEvents<Item extends RewardSummary & { userId: string }>(
  type: EventType,
  rewards: Item[],
  summarise: (reward: Item) => object = summariseReward,
): NewEvent[] {
  return [...groupBy(rewards, (reward) => reward.userId)].map(([userId, own]) => ({
    type,
    userId,
    data: { rewards: own.map(summarise) },
  }));
}
