import { badInput } from '../../domain/errors';
import { DAY, WallClock } from '../../files/cells/wall-clock';
import { toZone } from '../../files/options';

/** The days of one time zone. A day is held as its midnight in UTC, so that adding DAY gives the next. */
export class Calendar {
  private readonly clock: WallClock;

  /** `field` is what the caller calls the zone, for the error. */
  constructor(field: string, name: string) {
    const zone = toZone(name);
    if (!zone) throw badInput(field, 'must be a time zone such as Asia/Seoul, UTC or +09:00');
    this.clock = new WallClock(zone);
  }

  startOf(day: number): Date {
    return new Date(this.clock.startOfDay(day));
  }

  /** The first instant that is no longer in the day. */
  endOf(day: number): Date {
    return this.startOf(day + DAY);
  }

  /** RFC 3339, with the zone's offset at that time. */
  format(time: Date): string {
    const offset = this.clock.offsetAt(time.getTime());
    const shown = new Date(time.getTime() + offset);
    // East of Greenwich the last hours of 9999, which stand for "never", would fall in a year of five digits.
    if (offset === 0 || shown.getUTCFullYear() > 9999) return time.toISOString();
    const size = new Date(Math.abs(offset)).toISOString().slice(11, 16);
    return `${shown.toISOString().slice(0, -1)}${offset < 0 ? '-' : '+'}${size}`;
  }
}

export function parseDay(field: string, text: unknown): number {
  const day = typeof text === 'string' && /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  if (day >= 0 && formatDay(day) === text && text < '9999') return day;
  throw badInput(field, 'must be a real date in the years 1970 to 9998, written like 2027-01-05');
}

export function formatDay(day: number): string {
  return new Date(day).toISOString().slice(0, 10);
}
