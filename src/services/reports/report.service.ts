import { setImmediate } from 'node:timers/promises';
import { stringify } from 'csv-stringify/sync';
import { Deadline } from '../../db/deadline';
import { badInput } from '../../domain/errors';
import { DAY } from '../../files/cells/wall-clock';
import { quote } from '../../files/file-error';
import { userExists } from '../../repositories/reports/export.repository';
import { groupBy } from '../../runtime/group-by';
import {
  type Movement,
  type MovementSum,
  sumBalances,
  sumEntries,
  sumMovements,
} from '../../repositories/reports/stats.repository';
import type { Core } from '../core';
import { userIdProblem } from '../input-rules';
import { Calendar, formatDay, parseDay } from './calendar';
import { EXPORT_DELIMITERS, type ExportKind, readExport } from './export-table';
import { type LedgerStats, toLedgerStats } from './ledger-stats';

export const MAX_STATS_DAYS = 366;

export type Activity = Record<Movement, { count: number; amount: bigint }>;

export interface CurrencyStats {
  currency: string;
  outstandingBalance: bigint;
  heldBalance: bigint;
  /** A read of its own, made only if it is asked for, and then once for all the currencies. */
  readLedger: () => Promise<LedgerStats>;
  total: Activity;
  byType: (Activity & { type: string })[];
  byDay: (Activity & { day: string })[];
}

export interface ExportOptions {
  from?: string;
  to?: string;
  user?: string;
  timezone: string;
  delimiter: keyof typeof EXPORT_DELIMITERS;
}

export class ReportService {
  constructor(private readonly core: Core) {}

  async rewardStats(range: { from: string; to: string; timeZone: string }): Promise<CurrencyStats[]> {
    const { db, clock, config } = this.core;
    const calendar = new Calendar('timeZone', range.timeZone);
    const [from, to] = [parseDay('from', range.from), parseDay('to', range.to)];
    const length = (to - from) / DAY + 1;
    if (length < 1) throw badInput('to', 'must not be before from');
    if (length > MAX_STATS_DAYS) {
      throw badInput('to', `must make a range of at most ${MAX_STATS_DAYS} days, not ${length}`);
    }
    const days = Array.from({ length }, (_, index) => from + index * DAY);
    const edges = [...days.map((day) => calendar.startOf(day)), calendar.endOf(to)];

    const session = db.readReplica(Deadline.Report);
    const now = clock();
    const [sums, balances] = await Promise.all([
      sumMovements(session, edges, now),
      sumBalances(session, now),
    ]);
    let entries: ReturnType<typeof sumEntries> | undefined;
    const byCurrency = groupBy(sums, (sum) => sum.currency);
    // A currency that is no longer configured may still be owed.
    const currencies = new Set([...config.CURRENCIES, ...[...balances.keys(), ...byCurrency.keys()].sort()]);

    return [...currencies].map((currency) => {
      const own = byCurrency.get(currency) ?? [];
      const [byType, byDay] = [groupBy(own, (sum) => sum.type), groupBy(own, (sum) => sum.day)];
      return {
        currency,
        outstandingBalance: balances.get(currency)?.balance ?? 0n,
        heldBalance: balances.get(currency)?.held ?? 0n,
        readLedger: async () => {
          const { opening, sums } = await (entries ??= sumEntries(session, edges, now));
          const moves = sums.filter((sum) => sum.currency === currency);
          return toLedgerStats(opening.get(currency) ?? 0n, moves, days.map(formatDay));
        },
        total: addUp(own),
        byType: [...byType.keys()].sort().map((type) => ({ type, ...addUp(byType.get(type)) })),
        byDay: days.map((day, index) => ({ day: formatDay(day), ...addUp(byDay.get(index)) })),
      };
    });
  }

  /** CSV that Excel opens correctly, a piece at a time. Nothing is given out before the first read has succeeded. */
  async *exportCsv(kind: ExportKind, options: ExportOptions): AsyncGenerator<{ text: string; rows: number }> {
    const { db, clock } = this.core;
    const calendar = new Calendar('--timezone', options.timezone);
    const from = options.from === undefined ? undefined : calendar.startOf(parseDay('--from', options.from));
    const before = options.to === undefined ? undefined : calendar.endOf(parseDay('--to', options.to));
    if (from && before && before <= from) throw badInput('--to', 'must not be before --from');

    const session = db.readReplica(Deadline.Report);
    const userId = options.user;
    if (userId !== undefined && (userIdProblem(userId) || !(await userExists(session, userId)))) {
      throw badInput('--user', `must be a user's id, and there is no user ${quote(userId)}`);
    }

    // Left to itself it would quote CRLF, but not a lone CR or LF.
    const format = {
      delimiter: EXPORT_DELIMITERS[options.delimiter],
      record_delimiter: '\r\n',
      quoted_match: /[\r\n\t,;]/,
    };
    const { names, pages } = readExport(session, kind, { from, before, userId }, calendar, clock());
    let header = stringify([names], { ...format, bom: true });
    for await (const rows of pages) {
      yield { text: header + stringify(rows, format), rows: rows.length };
      header = '';
      // The embedded database answers at once, so without this nothing else would run until the end.
      await setImmediate();
    }
    if (header) yield { text: header, rows: 0 };
  }
}

function addUp(sums: MovementSum[] = []): Activity {
  const none = (): Activity[Movement] => ({ count: 0, amount: 0n });
  const activity = { granted: none(), claimed: none(), expired: none(), cancelled: none(), reversed: none() };
  for (const { movement, count, amount } of sums) {
    activity[movement].count += count;
    activity[movement].amount += amount;
  }
  return activity;
}
