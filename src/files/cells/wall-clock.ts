import { LRUCache } from 'lru-cache';
import type { Zone } from 'luxon';

export const MINUTE = 60_000;
export const DAY = 86_400_000;
const QUARTER_HOUR = 15 * MINUTE;

/** The two readings of a time that a clock change skips or repeats. */
export interface ClockChange {
  kind: 'skipped' | 'repeated';
  earlier: number;
  later: number;
}

/** Turns what a zone's clocks show into instants. Asking Intl for each row would take most of an import. */
export class WallClock {
  private readonly offsets = new LRUCache<number, number>({ max: 20_000 });

  constructor(readonly zone: Zone) {}

  /** `shown` is the clock's reading as if it were UTC. */
  instant(shown: number): number | ClockChange {
    const day = Math.floor(shown / DAY) * DAY;
    const [before, after] = [this.offsetAt(day - DAY), this.offsetAt(day + 2 * DAY)];
    if (before === after) return shown - before;

    const fitsBefore = this.offsetAt(shown - before) === before;
    const fitsAfter = this.offsetAt(shown - after) === after;
    if (fitsBefore !== fitsAfter) return shown - (fitsBefore ? before : after);
    return {
      kind: fitsBefore ? 'repeated' : 'skipped',
      earlier: shown - Math.max(before, after),
      later: shown - Math.min(before, after),
    };
  }

  /** Some zones change their clocks at midnight, yet every day has one first instant. */
  startOfDay(midnight: number): number {
    const instant = this.instant(midnight);
    if (typeof instant === 'number') return instant;
    return instant.kind === 'skipped' ? instant.later : instant.earlier;
  }

  offsetAt(instant: number): number {
    // Clocks change on a quarter of an hour.
    const quarter = Math.floor(instant / QUARTER_HOUR);
    let offset = this.offsets.get(quarter);
    if (offset === undefined) {
      offset = this.zone.offset(quarter * QUARTER_HOUR) * MINUTE;
      this.offsets.set(quarter, offset);
    }
    return offset;
  }
}
