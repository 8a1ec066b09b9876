import { DateTime } from 'luxon';
import { type Config, MAX_LIFETIME_DAYS } from '../../config/config';
import type { Reward } from '../../entities/reward.entity';
import { type Problem, timeProblem } from '../input-rules';

/** When a credit's points lapse, as a caller says it: exactly one field. */
export interface PointsExpiry {
  at?: Date | null;
  afterDays?: number | null;
  never?: boolean | null;
}

/** The same as it is stored. With neither, the currency's lifetime applies. */
export type Lifetime = Pick<Reward, 'pointsExpireAt' | 'pointsLifetimeDays'>;

const NEVER = 0;

/** All but a date in the past, which must not refuse the repeat of a request that once succeeded. */
export function pointsExpiryProblem(expiry: PointsExpiry | null | undefined): Problem {
  if (expiry == null) return undefined;
  const { at, afterDays, never } = expiry;
  if ([at, afterDays, never].filter((field) => field != null).length !== 1) {
    return 'must have exactly one of at, afterDays and never';
  }
  if (never === false) return "must not have never: false; leave it out for the currency's lifetime";
  if (
    afterDays != null &&
    !(Number.isInteger(afterDays) && afterDays >= 1 && afterDays <= MAX_LIFETIME_DAYS)
  ) {
    return `must have afterDays from 1 to ${MAX_LIFETIME_DAYS}`;
  }
  return timeProblem(at);
}

export function pastExpiryProblem(expiry: PointsExpiry | null | undefined, now: Date): Problem {
  return expiry?.at && expiry.at <= now
    ? `must be in the future, and ${expiry.at.toISOString()} is not`
    : undefined;
}

export function toLifetime(expiry: PointsExpiry | null | undefined): Lifetime {
  return {
    pointsExpireAt: expiry?.at ?? null,
    pointsLifetimeDays: expiry?.never ? NEVER : (expiry?.afterDays ?? null),
  };
}

/** The dates of points that are credited at one instant. */
export class Lifetimes {
  private readonly ends = new Map<number, Date>();

  constructor(
    private readonly config: Config,
    private readonly now: Date,
  ) {}

  /** When they lapse; null for never. The day of the credit does not count, so they last at least `days` whole days. */
  endOf(currency: string, { pointsExpireAt, pointsLifetimeDays }: Lifetime): Date | null {
    if (pointsExpireAt) return pointsExpireAt;
    const days = pointsLifetimeDays ?? this.config.POINT_LIFETIME_DAYS.get(currency) ?? NEVER;
    if (days === NEVER) return null;
    let end = this.ends.get(days);
    if (!end) {
      const today = DateTime.fromJSDate(this.now, { zone: this.config.TIME_ZONE });
      // From noon, because a clock change can skip or repeat a midnight.
      const midnight = today
        .set({ hour: 12 })
        .plus({ days: days + 1 })
        .startOf('day');
      end = DateTime.min(midnight, ...midnight.getPossibleOffsets()).toJSDate();
      this.ends.set(days, end);
    }
    return end;
  }
}
