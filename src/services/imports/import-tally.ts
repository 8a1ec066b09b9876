import type { GrantFile } from '../../files';
import { printable, quote } from '../../files/file-error';
import type { Grant } from '../rewards/grant-rules';
import { type Fault, type GoodRow, toImportedReward } from './import-rows';
import type { ImportProblem, ImportReport } from '../../domain/import-types';

const PREVIEW_ROWS = 20;
const ROWS_NAMED = 5;
const LISTED = { ofOneKind: 25, inAll: 500 };

const WARNINGS = {
  imported: 'Skipped as already granted by an earlier import: ROWS. To grant again, pass a new --batch NAME.',
  referenced: 'Skipped as already granted under the same reference: ROWS. --batch does not change that.',
  exported:
    'Skipped as an export of a reward that exists: ROWS. To grant again, keep only the columns to import.',
  repeatedReference: 'Skipped as a repeat of an earlier row with the same reference: ROWS.',
  identical: 'Identical to an earlier row, and granted as a further reward: ROWS.',
  alike:
    'New by its reference, though an earlier import gave the user the same type and amount without one: ROWS.',
  outsideBatch: '--batch has no effect on the reference of a row that has its own: ROWS.',
  notes: 'Passed over as a note: ROWS.',
  totalsTaken: 'Like a row of totals, but taken as a grant because of --literal-ids: ROWS.',
  expired: 'Already past expires_at, and so never claimable: ROWS.',
  notAvailable: 'Left pending in the inbox, since available_at has not come: ROWS.',
  inactive: 'Left pending in the inbox, since the user is inactive: ROWS.',
  onlyDeadline:
    'Paid at once, so expires_at, the last time to claim, has no effect: ROWS. The date at which points lapse goes in points_expire_at.',
  walletFull: 'Left pending in the inbox, since the wallet cannot hold that much more: ROWS.',
};

const ONLY_NEW_ARE_PAID =
  '--auto-claim pays only new rows. A skipped row that is still pending stays in the inbox.';

type Warning = keyof typeof WARNINGS;

const OBSTACLES = ['notAvailable', 'inactive', 'walletFull'] as const;
type Obstacle = (typeof OBSTACLES)[number] | 'expired';

/** What keeps a new reward from being paid at once, as far as that shows without locking its wallet. */
export function obstacleTo(
  { availableAt, expiresAt }: Grant,
  userIsActive: boolean,
  now: Date,
): Obstacle | undefined {
  if (expiresAt && expiresAt <= now) return 'expired';
  if (!userIsActive) return 'inactive';
  return availableAt && availableAt > now ? 'notAvailable' : undefined;
}

/** Gathers an import's report, in memory that does not grow with the file. */
export class ImportTally {
  newUserCount = 0;
  invalidCount = 0;
  private paidCount = 0;
  private problemCount = 0;
  private readonly totals = new Map<string, { count: number; amount: bigint }>();
  private readonly problems: ImportProblem[] = [];
  private readonly kinds = new Map<string, { listed: number; last: ImportProblem }>();
  private readonly notes = new Map<Warning, { count: number; rows: number[] }>();
  private readonly preview: ImportReport['preview'] = [];

  constructor(
    private readonly now: Date,
    /** Keeps every problem, for a caller that takes them as they come. */
    private readonly listAll: boolean,
    readonly autoClaim: boolean,
  ) {}

  get newCount(): number {
    return [...this.totals.values()].reduce((sum, { count }) => sum + count, 0);
  }

  understood({ row, grant }: GoodRow, duplicate: boolean): void {
    if (this.preview.length < PREVIEW_ROWS) {
      this.preview.push({ row, duplicate, reward: toImportedReward(grant) });
    }
    if (!duplicate && grant.expiresAt && grant.expiresAt.getTime() <= this.now.getTime()) {
      this.note('expired', row);
    }
  }

  add({ currency, amount }: Grant): void {
    const total = this.totals.get(currency) ?? { count: 0, amount: 0n };
    total.count++;
    total.amount += BigInt(amount);
    this.totals.set(currency, total);
  }

  /** Counts a new row of an auto-claim as paid, unless there is an obstacle. */
  payment({ row, grant }: GoodRow, obstacle: Obstacle | undefined): void {
    if (!obstacle && grant.expiresAt && !grant.pointsExpiry) this.note('onlyDeadline', row);
    if (!obstacle) this.paidCount++;
    // An expired row has had its warning.
    else if (obstacle !== 'expired') this.note(obstacle, row);
  }

  /** Forgets what the check expected to grant, so that what is then granted can be counted. */
  startGranting(): void {
    this.totals.clear();
    this.newUserCount = this.paidCount = 0;
    for (const warning of [...OBSTACLES, 'onlyDeadline'] as const) this.notes.delete(warning);
  }

  alreadyGranted({ row, grant }: GoodRow): void {
    this.note(grant.reference == null ? 'imported' : 'referenced', row);
  }

  note(warning: Warning, row: number): void {
    const note = this.notes.get(warning) ?? { count: 0, rows: [] };
    if (note.count++ < ROWS_NAMED) note.rows.push(row);
    this.notes.set(warning, note);
  }

  /** One cause, such as a missing --timezone, can fault every row, and must not bury the other problems. */
  invalid(row: number, faults: Fault[]): void {
    this.invalidCount++;
    for (const { column, message } of faults) {
      this.problemCount++;
      if (this.listAll) {
        this.problems.push({ row, column, message, moreLikeIt: 0 });
        continue;
      }
      const key = `${column} ${message.replace(/".*"|\d+/g, '')}`;
      const kind = this.kinds.get(key);
      const listed = kind?.listed ?? 0;
      if (listed < LISTED.ofOneKind && this.problems.length < LISTED.inAll) {
        const last = { row, column, message, moreLikeIt: 0 };
        this.problems.push(last);
        this.kinds.set(key, { listed: listed + 1, last });
      } else if (kind) kind.last.moreLikeIt++;
    }
  }

  /** The problems since the last call. The report leaves them out. */
  takeProblems(): ImportProblem[] {
    return this.problems.splice(0);
  }

  report(file: GrantFile, outcome: Pick<ImportReport, 'dryRun' | 'refused'>): ImportReport {
    const { newCount, invalidCount, newUserCount, problemCount, preview } = this;
    const skipped: Warning[] = ['imported', 'referenced', 'exported', 'repeatedReference'];
    const duplicateCount = skipped.reduce((sum, warning) => sum + (this.notes.get(warning)?.count ?? 0), 0);
    const { detected, ignoredColumns, oddRows } = file;
    for (const kind of ['notes', 'totalsTaken'] as const)
      for (const row of oddRows[kind]) this.note(kind, row);
    const sheets = detected.format === 'xlsx' ? detected.ignoredSheets : [];
    return {
      ...outcome,
      file: { description: describeFile(detected), ignoredColumns },
      rowCount: newCount + duplicateCount + invalidCount,
      newCount,
      paidCount: this.autoClaim ? this.paidCount : undefined,
      duplicateCount,
      invalidCount,
      newUserCount,
      totals: [...this.totals]
        .map(([currency, { count, amount }]) => ({ currency, count, amount: String(amount) }))
        .sort((a, b) => a.currency.localeCompare(b.currency)),
      warnings: [
        ...[...this.notes].map(([warning, note]) => WARNINGS[warning].replace('ROWS', describeRows(note))),
        ...(this.autoClaim && duplicateCount > 0 ? [ONLY_NEW_ARE_PAID] : []),
        ...(sheets.length > 0 ? [`Sheets that were not read: ${sheets.map(quote).join(', ')}.`] : []),
      ],
      problems: this.problems.toSorted((a, b) => a.row - b.row),
      problemCount,
      preview,
    };
  }
}

function describeRows({ count, rows }: { count: number; rows: number[] }): string {
  if (count === 1) return `1 row (row ${rows[0]})`;
  return `${count.toLocaleString('en-US')} rows (rows ${rows.join(', ')}${count > rows.length ? ', ...' : ''})`;
}

function describeFile(detected: GrantFile['detected']): string {
  const source =
    detected.format === 'xlsx'
      ? `xlsx, sheet ${quote(detected.sheet)}`
      : `CSV in ${printable(detected.encoding)}, separated by ${detected.delimiter === '\t' ? 'tabs' : quote(detected.delimiter)}`;
  const orders = detected.dateOrders.map(
    ({ order, row }) => `${order === 'dmy' ? 'day' : 'month'}-first dates as in row ${row}`,
  );
  return [source, `header in row ${detected.headerRow}`, ...orders].join(', ');
}
