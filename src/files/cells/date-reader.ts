import { quote } from '../file-error';
import type { DateOrder, Settings } from '../options';
import { Unreadable, type Value } from '../row';
import type { ProvenOrder } from './date-order';
import { calendarDay, parseDate, type WrittenDate } from './date-syntax';
import { DAY, MINUTE, WallClock } from './wall-clock';

const EXAMPLE = 'Write it as 2027-03-04, 2027-03-04 18:30 or 2027-03-04T18:30:00+09:00.';
const PATTERNS = { dmy: 'DD/MM/YYYY', mdy: 'MM/DD/YYYY', ymd: 'YYYY/MM/DD' };
const LAST_INSTANT = Date.UTC(10_000, 0, 1) - 1;

export class DateReader {
  /** What the rest of the file shows about the order of day and month. */
  proofs: ProvenOrder[] = [];
  private readonly clock?: WallClock;

  constructor(private readonly settings: Settings) {
    this.clock = settings.zone && new WallClock(settings.zone);
  }

  /** A bare date stands for the start of its day, or for its end: the first instant of the next. */
  read(value: Value, edge: 'start' | 'end'): Date | Unreadable {
    if (typeof value !== 'string' && value.kind === 'date' && value.problem)
      return new Unreadable(value.problem);
    const text = typeof value === 'string' ? value : value.kind === 'date' ? value.text : String(value.value);
    const date = parseDate(text);
    if (!date) {
      const fix = /^\d{5}([.,]\d+)?$/.test(text)
        ? "If it is Excel's day number, format the cell as a date."
        : EXAMPLE;
      return new Unreadable(`${quote(text)} is not a date. ${fix}`);
    }
    const order = this.orderOf(date, text);
    if (order instanceof Unreadable) return order;
    const day = calendarDay(date, order);
    if (day === undefined) {
      const reading = date.order ? '' : `, read as ${PATTERNS[order]}`;
      return new Unreadable(`${quote(text)} is not a day of the calendar from 1970 on${reading}.`);
    }
    const instant = this.instantOf(date, day, edge, text);
    // The end of 9999-12-31, a common way to write "never", would fall in a year that databases refuse.
    return instant instanceof Unreadable ? instant : new Date(Math.min(instant, LAST_INSTANT));
  }

  private orderOf(date: WrittenDate, text: string): DateOrder | Unreadable {
    const format = this.settings.dateFormat;
    if (date.shortYear) {
      if (!format?.shortYears) {
        return new Unreadable(
          `${quote(text)} has a two-digit year. Say where it is with --date-format DD/MM/YY, MM/DD/YY or YY/MM/DD.`,
        );
      }
      return date.order ?? (date.separator === 'name' && format.order === 'mdy' ? 'dmy' : format.order);
    }
    if (date.order) return date.order;
    if (format) return format.order;

    const [first, second] = date.parts;
    if (first > 12 || first === second) return 'dmy';
    if (second > 12) return 'mdy';
    const [proof, contrary] = this.proofs.filter(({ separator }) => separator === date.separator);
    if (proof && !contrary) return proof.order;
    const conflict = proof && contrary ? `, and rows ${proof.row} and ${contrary.row} disagree` : '';
    return new Unreadable(
      `${quote(text)} could have the day or the month first${conflict}. ` +
        'Pass --date-format DD/MM/YYYY or --date-format MM/DD/YYYY.',
    );
  }

  private instantOf(
    { time, offset }: WrittenDate,
    day: number,
    edge: 'start' | 'end',
    text: string,
  ): number | Unreadable {
    if (time !== undefined && offset !== undefined) return day + time - offset * MINUTE;
    if (!this.clock) {
      return new Unreadable(`${quote(text)} has no time zone. Pass --timezone, such as Asia/Seoul or UTC.`);
    }
    if (time === undefined) return this.clock.startOfDay(edge === 'end' ? day + DAY : day);

    const instant = this.clock.instant(day + time);
    if (typeof instant === 'number') return instant;
    if (this.settings.dst) return instant[this.settings.dst];
    const trouble = instant.kind === 'skipped' ? 'does not exist' : 'happens twice';
    return new Unreadable(
      `${quote(text)} ${trouble} in ${this.clock.zone.name}, because the clocks change then. ` +
        'Pass --dst earlier or --dst later, or write the time with its offset.',
    );
  }
}
