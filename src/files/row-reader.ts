import { readAmount } from './cells/amount';
import type { DateReader } from './cells/date-reader';
import { clean, readCode, readIdentifier, readTitle, readType } from './cells/text';
import { FileError, quote } from './file-error';
import { type Column, columnNamed, type Header, isHeader, REQUIRED_COLUMNS } from './header';
import type { Settings } from './options';
import { isBlank, type TableRow, trim, Unreadable, type Value } from './row';
import type { Table } from './table';

export interface FileGrant {
  userId: string;
  type: string;
  amount: number;
  currency?: string;
  title?: string;
  reference?: string;
  availableAt?: Date;
  expiresAt?: Date;
}

export interface RowProblem {
  row: number;
  /** Null for a problem of the row as a whole. */
  column: Column | null;
  message: string;
}

/** `row` is the number that a spreadsheet shows beside it. */
export type RowResult = { row: number; grant: FileGrant } | { row: number; problems: RowProblem[] };

interface Field {
  column: Column;
  key: keyof FileGrant;
  position: number;
  required: boolean;
  read: (value: Value) => FileGrant[keyof FileGrant] | Unreadable;
}

const TOTAL = /^(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|합\s?계|총\s?계|소\s?계|총합계?)\s?:?$/i;
const EMPTY = new Unreadable('The cell is empty.');

export class RowReader {
  private readonly header: Header;
  private readonly delimiter?: string;
  private readonly fields: Field[];
  private readonly lastIsRequired: boolean;

  constructor(
    { header, source }: Table,
    private readonly settings: Settings,
    dates: DateReader,
  ) {
    this.header = header;
    this.delimiter = source.format === 'csv' ? source.delimiter : undefined;
    const readers: [Column, Field['key'], Field['read']][] = [
      ['user_id', 'userId', (value) => readIdentifier(value, settings.literalIds)],
      ['type', 'type', readType],
      ['amount', 'amount', (value) => readAmount(value, settings.numberFormat)],
      ['currency', 'currency', readCode],
      ['title', 'title', readTitle],
      ['reference', 'reference', (value) => readIdentifier(value, settings.literalIds)],
      ['available_at', 'availableAt', (value) => dates.read(value, 'start')],
      ['expires_at', 'expiresAt', (value) => dates.read(value, 'end')],
    ];
    this.fields = readers.flatMap(([column, key, read]) => {
      const position = header.positions[column];
      const required = REQUIRED_COLUMNS.some((name) => name === column);
      return position === undefined ? [] : [{ column, key, position, required, read }];
    });
    this.lastIsRequired = REQUIRED_COLUMNS.some((name) => header.positions[name] === header.names.length - 1);
  }

  /** Gives undefined for a row that holds no grant and no mistake: a blank one, or the header again. */
  read(tableRow: TableRow): RowResult | undefined {
    const { row, cells, hidden } = tableRow;
    if (row <= this.header.row || cells.every(isBlank)) return undefined;
    if (hidden && this.settings.hiddenRows === 'skip') return undefined;

    const grant: Partial<Record<keyof FileGrant, unknown>> = {};
    let problems: RowProblem[] | undefined;
    for (const { column, key, position, required, read } of this.fields) {
      const cell = clean(cells[position]) ?? (required ? EMPTY : undefined);
      if (cell === undefined) continue;
      const value = cell instanceof Unreadable ? cell : read(cell);
      if (value instanceof Unreadable) (problems ??= []).push({ row, column, message: value.message });
      else grant[key] = value;
    }
    if (problems && isHeader(tableRow)) return this.repeatedHeader(tableRow);

    const message = this.rowProblem(tableRow, problems !== undefined);
    if (message) return { row, problems: [{ row, column: null, message }] };
    return problems ? { row, problems } : { row, grant: grant as FileGrant };
  }

  /** Files pasted together repeat their header, which is harmless only while the columns stay in place. */
  private repeatedHeader({ row, cells }: TableRow): undefined {
    const same =
      cells.filter(columnNamed).length === this.fields.length &&
      this.fields.every(({ column, position }) => columnNamed(cells[position]) === column);
    if (same) return undefined;
    throw new FileError(
      `Row ${row} is a second header, with other columns than row ${this.header.row}. Import each table as its own file.`,
    );
  }

  private rowProblem({ cells, hidden }: TableRow, hasProblems: boolean): string | undefined {
    if (hidden && !this.settings.hiddenRows) {
      return 'The row is hidden or filtered out. Pass --hidden-rows include or --hidden-rows skip.';
    }
    const { user_id: user, type } = this.header.positions;
    const labels = hasProblems
      ? [cells[0], cells[user], cells[type]]
      : this.settings.literalIds
        ? []
        : [cells[user]];
    const total = labels.find((cell) => typeof cell === 'string' && TOTAL.test(trim(cell)));
    if (typeof total === 'string') {
      const otherwise = hasProblems ? '' : ', or pass --literal-ids if that is a user';
      return `${quote(total)} marks a row of totals, not a grant. Delete the row${otherwise}.`;
    }
    return this.delimiter === undefined ? undefined : this.shiftProblem(cells as string[], this.delimiter);
  }

  /** An unquoted delimiter splits a cell in two, and pushes the cells after it into the wrong columns. */
  private shiftProblem(cells: string[], delimiter: string): string | undefined {
    const { names } = this.header;
    const split = delimiter === ',' ? this.splitAmountProblem(cells) : undefined;
    if (split) return split;
    if (cells.length <= names.length) return undefined;
    // Empty extra cells hide no shift when the last column is one that cannot be empty.
    if (this.lastIsRequired && cells.slice(names.length).every(isBlank)) return undefined;
    return (
      `The row has ${cells.length} cells, but the header has ${names.length}. ` +
      `Put quotes around any cell with ${delimiter === '\t' ? 'a tab' : quote(delimiter)} in it.`
    );
  }

  /** A row may leave out its last cells, so one with a split amount need not be longer than the header. */
  private splitAmountProblem(cells: string[]): string | undefined {
    const { names, positions } = this.header;
    const [amount, next] = [trim(cells[positions.amount] ?? ''), trim(cells[positions.amount + 1] ?? '')];
    if (!/^\d{3}(\.\d+)?$/.test(next) || !/^\+?\d{1,3}$/.test(amount)) return undefined;
    const problem = `The amount looks like ${amount},${next} split at its comma. Put it in quotes, or leave the comma out.`;
    const neighbour = names[positions.amount + 1];
    if (!neighbour || cells.length > names.length) return problem;

    const column = columnNamed(neighbour);
    const isOwnCell =
      this.settings.numberFormat === '1.000' ||
      column === 'user_id' ||
      (cells.length === names.length && (this.lastIsRequired || (column === 'reference' && next !== '000')));
    if (isOwnCell) return undefined;
    return (
      `${problem} If ${next} belongs under ${quote(neighbour)}, and no amount in the file has a comma ` +
      'between thousands, pass --number-format 1.000.'
    );
  }
}
