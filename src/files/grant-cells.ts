import { readAmount } from './cells/amount';
import type { DateReader } from './cells/date-reader';
import { clean, readCode, readIdentifier, readTitle, readType, withoutAffixes } from './cells/text';
import { isPlainUnit } from './cells/unit';
import { type Column, REQUIRED_COLUMNS } from './columns';
import type { Header } from './header';
import type { Settings } from './options';
import { type TableRow, Unreadable, type Value } from './row';
import { fromSpreadsheetText } from './spreadsheet-text';

export interface FileGrant {
  userId: string;
  type: string;
  amount: number;
  currency?: string;
  title?: string;
  reference?: string;
  availableAt?: Date;
  expiresAt?: Date;
  pointsExpireAt?: Date | 'never';
}

export interface RowProblem {
  row: number;
  /** Null for a problem of the row as a whole. */
  column: Column | null;
  message: string;
}

/** With problems, the grant has only the fields that could be read. */
export interface Reading {
  grant: Partial<FileGrant>;
  problems: RowProblem[] | undefined;
}

type Read = (
  value: Value,
  grant: Partial<FileGrant>,
  literal: boolean,
) => FileGrant[keyof FileGrant] | Unreadable;

interface Field {
  column: Column;
  key: keyof FileGrant;
  position: number;
  required: boolean;
  read: Read;
}

const EMPTY = new Unreadable('The cell is empty.');

function isNever(value: Value): boolean {
  return typeof value === 'string' && /^(?:never|무기한)$/i.test(value.normalize());
}

/** Reads the cells of one row into a grant. */
export class GrantCells {
  private readonly fields: Field[];

  constructor(
    private readonly header: Header,
    private readonly settings: Settings,
    dates: DateReader,
  ) {
    const identifier: Read = (value, _, literal) => readIdentifier(value, literal);
    // The currency comes before the amount, whose unit must agree with it.
    const readers: [Column, Field['key'], Read][] = [
      ['user_id', 'userId', identifier],
      ['type', 'type', readType],
      ['currency', 'currency', readCode],
      ['amount', 'amount', (value, grant) => readAmount(value, settings, (unit) => this.isUnit(unit, grant))],
      ['title', 'title', readTitle],
      ['reference', 'reference', identifier],
      ['available_at', 'availableAt', (value) => dates.read(value, 'start')],
      ['expires_at', 'expiresAt', (value) => dates.read(value, 'end')],
      [
        'points_expire_at',
        'pointsExpireAt',
        (value) => (isNever(value) ? 'never' : dates.read(value, 'end')),
      ],
    ];
    this.fields = readers.flatMap(([column, key, read]) => {
      const position = header.positions[column];
      const required = REQUIRED_COLUMNS.some((name) => name === column);
      return position === undefined ? [] : [{ column, key, position, required, read }];
    });
  }

  /** In an `exported` row, apostrophes are the export's own, and the text behind one is exact. */
  read({ row, cells, shown }: TableRow, exported: boolean): Reading {
    const grant: Partial<FileGrant> = {};
    let problems: RowProblem[] | undefined;
    for (const { column, key, position, required, read } of this.fields) {
      const written = clean(shown?.[position] ?? cells[position]) ?? (required ? EMPTY : undefined);
      if (written === undefined) continue;
      const cell = exported && typeof written === 'string' ? fromSpreadsheetText(written) : written;
      const value =
        cell instanceof Unreadable ? cell : read(cell, grant, this.settings.literalIds || cell !== written);
      if (value instanceof Unreadable) (problems ??= []).push({ row, column, message: value.message });
      else (grant as Record<string, unknown>)[key] = value;
    }
    return { grant, problems };
  }

  isUnit(unit: string, { currency = 'POINTS' }: Partial<FileGrant>): boolean {
    return isPlainUnit(unit, currency, this.settings.amountUnit);
  }

  /**
   * The row as version 1 read it, if that was another payment or another reference: it ignored columns with Korean
   * names, and the text that some formats put around an id. A changed title or date is caught as a correction.
   */
  formerReading({ cells, shown }: TableRow, grant: FileGrant): FileGrant | undefined {
    const { positions, onceIgnored } = this.header;
    const formerId = (at: number | undefined, id: string | undefined): string | undefined => {
      const cell = cells[at ?? -1];
      if (at === undefined || (typeof cell === 'string' && shown?.[at] === undefined)) return id;
      return withoutAffixes(cell) ?? id;
    };
    const userId = formerId(positions.user_id, grant.userId) as string;
    const reference = formerId(positions.reference, grant.reference);
    if (onceIgnored.length === 0 && userId === grant.userId && reference === grant.reference)
      return undefined;

    const former = { ...grant, userId, reference, pointsExpireAt: undefined };
    for (const { column, key } of this.fields) if (onceIgnored.includes(column)) delete former[key];
    const same =
      userId === grant.userId &&
      former.reference === grant.reference &&
      (former.currency ?? 'POINTS') === (grant.currency ?? 'POINTS');
    return same ? undefined : former;
  }
}
