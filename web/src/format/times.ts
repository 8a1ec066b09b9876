import { formatCount } from './amounts';

const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', timeZone: 'UTC' });

export function formatTime(time: string): string {
  return TIME.format(new Date(time));
}

/** A `Day` has no zone, so it reads the same everywhere. */
export function formatDay(day: string): string {
  return DATE.format(new Date(day));
}

/** Such as `5 days` or `20 hours`. It rounds down, so that it never promises time which is not there. */
export function formatSpan(ms: number): string {
  if (ms >= 2 * DAY) return formatCount(Math.floor(ms / DAY), 'day');
  if (ms >= 60 * MINUTE) return formatCount(Math.floor(ms / (60 * MINUTE)), 'hour');
  return ms >= MINUTE ? formatCount(Math.floor(ms / MINUTE), 'minute') : 'under a minute';
}
