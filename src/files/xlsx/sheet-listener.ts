import { show } from '../cells/number-format';
import { FileError } from '../file-error';
import { checkRowCount, checkSize, FILE_LIMITS } from '../limits';
import type { Cell, TableRow } from '../row';
import type { Attributes, XmlListener } from './archive';
import { type StoredCell, toCell } from './cell';
import { COLUMN_COUNT, columnIndex, parseRange } from './range';
import { GENERAL } from './styles';
import type { Workbook } from './workbook';

const SUM = /^\s*(?:SUM\(|SUBTOTAL\(\s*(?:10)?9\s*,)\s*(\$?[A-Z]{1,3}\$?\d+:\$?[A-Z]{1,3}\$?\d+)\s*\)\s*$/i;

/** Turns a sheet's XML into rows, which the caller takes from `rows` as they come. */
export class SheetListener implements XmlListener {
  readonly rows: TableRow[] = [];
  /** Such as "C2:C9". A sheet lists them after its last row. */
  readonly mergedRanges: string[] = [];
  private row: TableRow = { row: 0, cells: [] };
  private inRow = false;
  private column = -1;
  private cell?: StoredCell;
  /** Where the text that comes next belongs. */
  private target?: 'value' | 'inline' | 'formula';
  private inPhonetic = false;
  private inData = false;
  private rowCharacters = 0;
  private sheetCharacters = 0;
  /** For each column, the last row that an array formula fills. Only its first cell holds the formula. */
  private readonly arrayEnds = new Uint32Array(COLUMN_COUNT);

  constructor(private readonly workbook: Workbook) {}

  open(name: string, attributes: Attributes): void {
    if (name === 'sheetData') this.inData = true;
    else if (name === 'mergeCell' && attributes.ref) this.mergedRanges.push(attributes.ref);
    if (!this.inData) return;

    const { cell } = this;
    if (name === 'c') this.openCell(attributes);
    else if (name === 'row') this.openRow(attributes);
    else if (!cell) return;
    else if (name === 'v') {
      if (cell.value) throw new Error(`a cell of row ${this.row.row} has two values`);
      cell[(this.target = 'value')] = '';
    } else if (name === 't' && !this.inPhonetic) cell[(this.target = 'inline')] ??= '';
    else if (name === 'rPh') this.inPhonetic = true;
    else if (name === 'f') {
      cell[(this.target = 'formula')] = '';
      if (attributes.t !== 'array' || !attributes.ref) return;
      const { left, right, bottom } = parseRange(attributes.ref);
      this.arrayEnds.fill(bottom, Math.max(left, 0), right + 1);
    }
  }

  text(text: string): void {
    if (!this.cell || !this.target) return;
    this.cell[this.target] += text;
    this.count(text);
  }

  close(name: string): void {
    this.target = undefined;
    if (!this.inData) return;
    if (name === 'c' && this.cell) this.closeCell(this.cell);
    else if (name === 'row') {
      this.rows.push(this.row);
      this.inRow = false;
    } else if (name === 'rPh') this.inPhonetic = false;
    else if (name === 'sheetData') this.inData = false;
  }

  private openRow({ r, hidden }: Attributes): void {
    const row = Number(r) || this.row.row + 1;
    // A spreadsheet would show one of two rows with the same number, and both would be granted.
    if (this.inRow || !Number.isInteger(row) || row <= this.row.row) {
      throw new Error(`its rows are out of order after row ${this.row.row}`);
    }
    checkRowCount(row);
    this.row = { row, cells: [], hidden: hidden === '1' || hidden === 'true' };
    this.inRow = true;
    this.column = -1;
    this.rowCharacters = 0;
  }

  private openCell({ r, t, s }: Attributes): void {
    this.column = r ? columnIndex(r) : this.column + 1;
    if (!this.inRow || this.column < 0 || this.column >= COLUMN_COUNT) {
      throw new Error('a cell lies outside the sheet');
    }
    const formula = this.row.row <= (this.arrayEnds[this.column] as number) ? '' : undefined;
    const style = this.workbook.styles[Number(s ?? 0)] ?? GENERAL;
    this.cell = { type: t, style, value: undefined, inline: undefined, formula };
  }

  private closeCell(stored: StoredCell): void {
    const { row, column } = this;
    this.cell = undefined;
    const cell = toCell(stored, this.workbook);
    if (cell === '') return;
    row.cells[column] = stored.formula ? this.markSum(cell, stored.formula) : cell;
    if (typeof cell !== 'string') return;
    if (stored.type === 's') this.count(cell);
    const shown =
      stored.style.changesText && stored.type !== 'b' && cell.trim() && show(stored.style.format, cell);
    if (shown) (row.shown ??= [])[column] = shown;
  }

  private markSum(cell: Cell, formula: string): Cell {
    const range = SUM.exec(formula)?.[1];
    if (!range || typeof cell !== 'object' || !('value' in cell)) return cell;
    const { left, right } = parseRange(range);
    return left === this.column && right === this.column ? { ...cell, isSum: true } : cell;
  }

  /** Cells can point at one long shared text, so a small sheet can hold any amount of it. */
  private count({ length }: string): void {
    this.sheetCharacters += length;
    checkSize("The sheet's text", this.sheetCharacters, FILE_LIMITS.xlsxUnpackedBytes);
    if ((this.rowCharacters += length) <= FILE_LIMITS.rowBytes) return;
    throw new FileError(`Row ${this.row.row} is longer than the limit of ${FILE_LIMITS.rowBytes / 1024} KB.`);
  }
}
