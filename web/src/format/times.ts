import { words } from '../language/words';
import { locale } from './locale';

const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

const TIME = new Intl.DateTimeFormat(locale, { dateStyle: 'medium', timeStyle: 'short' });
const DATE = new Intl.DateTimeFormat(locale, { month: 'short', day: 'numeric', timeZone: 'UTC' });

export function formatTime(time: string): string {
  return TIME.format(new Date(time));
}

/** A `Day` has no zone, so it reads the same everywhere. */
export function formatDay(day: string): string {
  return DATE.format(new Date(day));
}

/** Such as `5 days` or `20 hours`. It rounds down, so that it never promises time which is not there. */
export function formatSpan(ms: number): string {
  if (ms >= 2 * DAY) return inUnits(ms / DAY, 'day');
  if (ms >= 60 * MINUTE) return inUnits(ms / (60 * MINUTE), 'hour');
  return ms >= MINUTE ? inUnits(ms / MINUTE, 'minute') : words.underAMinute;
}

function inUnits(count: number, unit: string): string {
  return Math.floor(count).toLocaleString(locale, { style: 'unit', unit, unitDisplay: 'long' });
}
