import { Info } from 'luxon';
import type { DateOrder } from '../options';
import { narrow } from '../row';

/** A date as it was written, before anything is decided about its order or its zone. */
export interface WrittenDate {
  parts: [number, number, number];
  /** Undefined when the spelling does not show it, as in 03/04/2027. */
  order?: DateOrder;
  separator: string;
  shortYear: boolean;
  /** Milliseconds since midnight; undefined for a bare date. */
  time?: number;
  /** Minutes ahead of UTC. */
  offset?: number;
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{3}))?)?(Z)?)?$/;
const NUMERIC = /^(\d{4}|\d\d?) ?([-/.]) ?(\d\d?) ?\2 ?(\d{4}|\d\d?)(?!\d)\.?(.*)$/;
const YEAR_FIRST =
  /^(\d{4}|\d\d) ?[년年] ?(\d\d?) ?[월月] ?(\d\d?) ?[일日](.*)$|^(\d{4})(\d\d)(\d\d)(?!\d)(.*)$/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th)?[-. ]*([a-z]{3,9})[-., ]+(\d{4}|\d\d)(?![\d:])(.*)$/;
const NAME_THEN_DAY = /^([a-z]{3,9})[-. ]+(\d\d?)(?:st|nd|rd|th)?[-, ]+(\d{4}|\d\d)(?![\d:])(.*)$/;
const WEEKDAY =
  /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? | ?\([월화수목금토일月火水木金土日](?:요일)?\)| ?[월화수목금토일]요일/;
const TIME =
  /^(?:t|,? (?:at )?)(?:(am|pm) ?)?(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d{1,9}))?)? ?(am|pm)? ?(z|utc|gmt)?(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?$/;
const HOUR_IN_WORDS = /(?<![\d:])(\d\d?) ?[시時时点](?: ?(?:(반|半)|(\d\d?) ?[분分](?: ?(\d\d?) ?[초秒])?))?/;
const MONTHS = Info.months('long', { locale: 'en-US' }).map((name) => name.toLowerCase());

export function parseDate(written: string): WrittenDate | undefined {
  const iso = ISO.exec(written);
  if (iso) {
    const [, year, month, day, hour, minute, second, milli, utc] = iso;
    const time = hour === undefined ? undefined : sinceMidnight(Number(hour), minute, second, milli);
    const parts: WrittenDate['parts'] = [Number(year), Number(month), Number(day)];
    return { parts, order: 'ymd', separator: '-', shortYear: false, time, offset: utc ? 0 : undefined };
  }

  const text = narrow(written)
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/ ?(?:까지|부터)$/, '');
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const [, first = '', separator = '', second = '', third = '', rest] = numeric;
    const order = first.length === 4 ? 'ymd' : undefined;
    return complete([first, second, third], order, rest, separator);
  }
  const yearFirst = YEAR_FIRST.exec(text);
  if (yearFirst) {
    const [year = '', month = '', day = '', rest] = yearFirst.slice(yearFirst[1] ? 1 : 5);
    // The time may follow 일 with no space.
    return complete([year, month, day], 'ymd', yearFirst[1] ? rest?.replace(/^(?=[^ ,t])/, ' ') : rest);
  }
  const dayFirst = DAY_THEN_NAME.exec(text);
  const [, first = '', second = '', year = '', rest] = dayFirst ?? NAME_THEN_DAY.exec(text) ?? [];
  if (!year) return undefined;
  const month = String(MONTHS.findIndex((name) => name.startsWith(dayFirst ? second : first)) + 1);
  if (!dayFirst) return complete([month, second, year], 'mdy', rest);
  return complete([first, month, year], year.length === 4 ? 'dmy' : undefined, rest, 'name');
}

function complete(
  parts: [string, string, string],
  order: DateOrder | undefined,
  rest = '',
  separator = '',
): WrittenDate | undefined {
  const clock = rest === '' ? {} : parseTime(rest);
  if (!clock) return undefined;
  const shortYear = parts.every((part) => part.length < 4);
  return {
    parts: [Number(parts[0]), Number(parts[1]), Number(parts[2])],
    order,
    separator,
    shortYear,
    ...clock,
  };
}

/** Rewrites `오후 6시 30분` as `pm 6:30`, and `6 p.m.` as `6:00 pm`. */
function withColons(text: string): string {
  const two = (digits = '0'): string => digits.padStart(2, '0');
  return text
    .replace(/ ?(?:오전|午前|上午|a\.m\.)/, ' am')
    .replace(/ ?(?:오후|午後|下午|p\.m\.)/, ' pm')
    .replace(
      HOUR_IN_WORDS,
      (_, hour: string, half?: string, minute?: string, second?: string) =>
        `${hour}:${half ? '30' : two(minute)}:${two(second)}`,
    )
    .replace(/(?<= )(\d\d?) ?(?=[ap]m)/, '$1:00 ')
    .replace(/ ?\(?kst\)?$/, '+09');
}

function parseTime(text: string): Pick<WrittenDate, 'time' | 'offset'> | undefined {
  const match = TIME.exec(text) ?? TIME.exec(withColons(text));
  if (!match) return undefined;
  const [, before, hours, minute, second, fraction, after, utc, sign, offsetHours, offsetMinutes] = match;
  const half = before ?? after;
  let hour = Number(hours);
  if (half) {
    if (hour > 12) return undefined;
    hour = (hour % 12) + (half === 'pm' ? 12 : 0);
  }
  const time = sinceMidnight(hour, minute, second, fraction);
  if (time > sinceMidnight(24)) return undefined;
  if (!sign) return { time, offset: utc ? 0 : undefined };
  return { time, offset: (sign === '-' ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes ?? 0)) };
}

function sinceMidnight(hour: number, minute = '0', second = '0', fraction = '000'): number {
  return (
    ((hour * 60 + Number(minute)) * 60 + Number(second)) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3))
  );
}

/** Midnight of that day as if it were UTC, or undefined when the calendar has no such day. */
export function calendarDay(
  { parts: [a, b, c], shortYear }: WrittenDate,
  order: DateOrder,
): number | undefined {
  const [written, month, day] = order === 'ymd' ? [a, b, c] : order === 'dmy' ? [c, b, a] : [c, a, b];
  const year = shortYear ? 2000 + written : written;
  if (year < 1970 || month < 1 || month > 12 || day < 1) return undefined;
  const midnight = Date.UTC(year, month - 1, day);
  return day <= 28 || midnight < Date.UTC(year, month, 1) ? midnight : undefined;
}
