import { hasYearLastDate, type ProvenOrder, surveyDateOrder } from './cells/date-order';
import { DateReader } from './cells/date-reader';
import { FileError, printable } from './file-error';
import type { GrantFileOptions } from '../domain/file-options';
import { openTable } from './open-table';
import { checkOptions, type Settings } from './options';
import { RowReader, type RowResult } from './row-reader';
import { columnLetters, isBlank, type TableRow } from './row';
import type { Progress, Source, Table } from './table';
import { type Figure, findEarlyTotal } from './totals';

export interface GrantBatch extends Progress {
  results: RowResult[];
}

export type Detected = Source & {
  headerRow: number;
  /** The orders of day and month that rows of the file proved. Known after one read. */
  dateOrders: ProvenOrder[];
};

/** Throws FileError for a problem of the whole file. It holds nothing open, so there is nothing to close. */
export async function openGrantFile(path: string, options: GrantFileOptions = {}): Promise<GrantFile> {
  const settings = checkOptions(options);
  return new GrantFile(await openTable(path, settings), settings);
}

/**
 * Each `for await` reads the file from the top and gives the same results. A read can throw FileError as
 * late as its end, so finish one before acting on any row.
 */
export class GrantFile implements AsyncIterable<GrantBatch> {
  private readonly dates: DateReader;
  /** Of the latest read. */
  private rows: RowReader;
  private readonly unnamedColumns = new Set<number>();
  private survey?: Promise<ProvenOrder[]>;
  private earlyTotal?: Promise<number | undefined>;

  constructor(
    private readonly table: Table,
    private readonly settings: Settings,
  ) {
    this.dates = new DateReader(settings);
    this.rows = new RowReader(table, settings, this.dates);
  }

  get detected(): Detected {
    return { ...this.table.source, headerRow: this.table.header.row, dateOrders: this.dates.proofs };
  }

  /** Columns that have values but no name join the list during the first read. */
  get ignoredColumns(): string[] {
    const { names, positions } = this.table.header;
    const read = Object.values(positions);
    return [
      ...names.filter((name, at) => name && !read.includes(at)).map(printable),
      ...[...this.unnamedColumns].map((index) => `column ${columnLetters(index)} (no name)`),
    ];
  }

  /** Rows that the operator should hear of, though they are not bad. Known after one read. */
  get oddRows(): Pick<RowReader, 'notes' | 'totalsTaken'> {
    return this.rows;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<GrantBatch> {
    this.earlyTotal ??= findEarlyTotal(() => this.figures());
    const reader = (this.rows = new RowReader(this.table, this.settings, this.dates, await this.earlyTotal));
    let count = 0;
    for await (const { rows, bytesRead, totalBytes } of this.table.read()) {
      // The survey is a read of its own, so only a file with such dates pays for it.
      if (!this.settings.dateFormat && !this.survey && rows.some((row) => hasYearLastDate(this.table, row))) {
        this.survey = surveyDateOrder(this.table);
      }
      if (this.survey) this.dates.proofs = await this.survey;

      const results: RowResult[] = [];
      for (const row of rows) {
        const result = reader.read(row);
        if (!result) continue;
        results.push(result);
        if ('grant' in result) this.noteUnnamedColumns(row);
      }
      count += results.length;
      yield { results, bytesRead, totalBytes };
    }
    if (count === 0)
      throw new FileError(`The file has a header in row ${this.table.header.row}, but no rows below it.`);
  }

  private async *figures(): AsyncGenerator<Figure> {
    for await (const { rows } of this.table.read()) {
      for (const row of rows) {
        const figure = this.rows.figureOf(row);
        if (figure) yield figure;
      }
    }
  }

  private noteUnnamedColumns({ cells }: TableRow): void {
    const { names } = this.table.header;
    cells.forEach((cell, index) => {
      if (!names[index] && !isBlank(cell)) this.unnamedColumns.add(index);
    });
  }
}
