import { FileError, quote } from '../file-error';
import { isFilled, loneTextAt } from '../filler-rows';
import type { Header } from '../header';
import { FILE_LIMITS } from '../limits';
import { isBlank, type TableRow } from '../row';
import { parseRange } from './range';

const MAX_NOTES = 100;

/** A sheet lists its merged cells after its last row, so the rows that they may explain are held back until then. */
export class MergedCells {
  private readonly filledRows = new Uint8Array(FILE_LIMITS.rows + 1);
  /** The rows since the last that had more than one text in it. */
  private readonly held: TableRow[] = [];

  constructor(private readonly header: Header) {}

  /** Takes the next rows, and gives back those that cannot be notes below the table. */
  pass(rows: TableRow[]): TableRow[] {
    const passed: TableRow[] = [];
    for (const row of rows) {
      if (row.cells.every(isBlank)) continue;
      if (isFilled(row, this.header)) this.filledRows[row.row] = 1;
      this.held.push(row);
      const keep = loneTextAt(row) === undefined ? 0 : MAX_NOTES;
      while (this.held.length > keep) passed.push(this.held.shift() as TableRow);
    }
    return passed;
  }

  merge(range: string): void {
    const { top, bottom, left, right } = parseRange(range);
    if (top <= this.header.row) return;
    const covers = (at: number): boolean => at >= left && at <= right;
    const note = this.held.find((row) => row.row === top && loneTextAt(row) === left);
    if (note && right > left) note.merged = true;

    // A value merged down a column seems to apply to every row, but only the first row holds it.
    if (
      Object.values(this.header.positions).some(covers) &&
      this.filledRows.subarray(top + 1, bottom + 1).includes(1)
    ) {
      throw new FileError(
        `Row ${top}: the cells ${quote(range)} are merged, so only the first holds the value. Unmerge them and fill in each row.`,
      );
    }
  }

  rest(): TableRow[] {
    return this.held;
  }
}
