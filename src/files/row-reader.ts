import type { DateReader } from './cells/date-reader';
import { checkUnitNote } from './cells/unit';
import { COLUMNS, matchColumns } from './columns';
import { ShiftedCells } from './csv/shifted-cells';
import { type Exported, exportedRowReader } from './exported-rows';
import { FileError, quote } from './file-error';
import { holdsMisplacedGrant, isFilled, isNote } from './filler-rows';
import { type FileGrant, GrantCells, type Reading, type RowProblem } from './grant-cells';
import { type Header, isHeader } from './header';
import type { Settings } from './options';
import { isBlank, type TableRow, trim } from './row';
import type { Table } from './table';
import { type Figure, isTotalLabel, RunningTotals } from './totals';

export interface GrantRow {
  /** The number that a spreadsheet shows beside it. */
  row: number;
  grant: FileGrant;
  /** What version 1 would have granted for this row, if that is another payment or reference. */
  former?: FileGrant;
  exported?: Exported;
}

export type RowResult = GrantRow | { row: number; problems: RowProblem[] };

/** Decides what each row is. It serves one read of the file, from the top. */
export class RowReader {
  /** The rows passed over as notes. */
  readonly notes: number[] = [];
  /** The rows that look like totals, and are grants only because of --literal-ids. */
  readonly totalsTaken: number[] = [];
  private readonly header: Header;
  private readonly cells: GrantCells;
  private readonly shifts?: ShiftedCells;
  private readonly totals: RunningTotals;
  private readonly readExported: ReturnType<typeof exportedRowReader>;

  constructor(
    { header, source }: Table,
    private readonly settings: Settings,
    dates: DateReader,
    earlyTotal?: number,
  ) {
    this.header = header;
    this.cells = new GrantCells(header, settings, dates);
    if (source.format === 'csv') this.shifts = new ShiftedCells(header, source.delimiter, settings);
    this.totals = new RunningTotals(earlyTotal);
    this.readExported = exportedRowReader(header);
  }

  /** Gives undefined for a row that holds no grant and no mistake: a blank one, a note, or the header again. */
  read(tableRow: TableRow): RowResult | undefined {
    const { row, cells, hidden } = tableRow;
    if (row <= this.header.row || cells.every(isBlank)) return undefined;
    const exported = this.readExported(cells);
    const reading = this.cells.read(tableRow, exported !== undefined);
    const { grant, problems } = reading;
    // A total may count the rows that are hidden or bad.
    const isTotal = this.totals.isTotal(this.toFigure(tableRow, reading)) && !exported?.id;
    if (hidden && this.settings.hiddenRows === 'skip') return undefined;
    if (problems && this.isFiller(tableRow)) return undefined;

    const message =
      this.hiddenProblem(tableRow) ??
      this.totalProblem(tableRow, reading, isTotal) ??
      this.shifts?.problem(cells as string[], (word) => this.cells.isUnit(word, grant));
    if (message) return { row, problems: [{ row, column: null, message }] };
    if (problems) return { row, problems };
    if (isTotal) this.totalsTaken.push(row);
    const whole = grant as FileGrant;
    return { row, grant: whole, former: this.cells.formerReading(tableRow, whole), exported };
  }

  /** Gives undefined for a row that has no amount to add. */
  figureOf(tableRow: TableRow): Figure | undefined {
    if (tableRow.row <= this.header.row) return undefined;
    const figure = this.toFigure(tableRow, this.cells.read(tableRow, false));
    return figure.amount === undefined ? undefined : figure;
  }

  private toFigure(source: TableRow, { grant }: Reading): Figure {
    const { positions } = this.header;
    const [user, cell] = [source.cells[positions.user_id], source.cells[positions.amount]];
    const { userId, amount, type, currency = 'POINTS' } = grant;
    const label = userId ?? (typeof user === 'string' ? trim(user) : '');
    return { label, amount, type, currency, isSum: typeof cell === 'object' && 'isSum' in cell, source };
  }

  private isFiller(tableRow: TableRow): boolean {
    const { header } = this;
    if (isHeader(tableRow, this.settings.columns)) {
      this.checkRepeatedHeader(tableRow);
      return true;
    }
    const [filled, note] = [isFilled(tableRow, header), isNote(tableRow)];
    if ((filled && !note) || holdsMisplacedGrant(tableRow, header)) return false;
    checkUnitNote(tableRow.row, tableRow.cells);
    if (filled) this.notes.push(tableRow.row);
    return true;
  }

  /** Files pasted together repeat their header, which is harmless only while the columns stay in place. */
  private checkRepeatedHeader({ row, cells }: TableRow): void {
    const matches = matchColumns(cells, this.settings.columns);
    // Right below the header, a template may repeat it in other words, not all of which are known.
    const areLabels = row === this.header.row + 1;
    const same = COLUMNS.every((column) => {
      const found = matches.get(column)?.positions;
      return found
        ? found.join() === String(this.header.positions[column])
        : areLabels || !(column in this.header.positions);
    });
    if (same) return;
    throw new FileError(
      `Row ${row} is a second header, with other columns than row ${this.header.row}. Import each table as its own file.`,
    );
  }

  private hiddenProblem({ hidden }: TableRow): string | undefined {
    if (!hidden || this.settings.hiddenRows) return undefined;
    return 'The row is hidden or filtered out. Pass --hidden-rows include or --hidden-rows skip.';
  }

  private totalProblem(
    { cells }: TableRow,
    { grant, problems }: Reading,
    isTotal: boolean,
  ): string | undefined {
    if (problems) {
      const { user_id: user, type } = this.header.positions;
      const label = [cells[0], cells[user], cells[type]].find(isTotalLabel);
      return label && `${quote(label)} marks a row of totals, not a grant. Delete the row.`;
    }
    if (!isTotal || this.settings.literalIds) return undefined;
    const label = grant.userId as string;
    const reason = isTotalLabel(label)
      ? 'marks a row of totals'
      : 'has the sum of other rows, like a row of totals';
    return `${quote(label)} ${reason}, not a grant. Delete the row, or pass --literal-ids if that is a user.`;
  }
}
