import { DAY } from '../cells/wall-clock';
import { quote } from '../file-error';
import { checkRowCount } from '../limits';
import { type Cell, type TableRow, Unreadable } from '../row';
import type { Attributes, XmlListener } from './archive';
import { cellText } from './shared-strings';
import { GENERAL, type Style } from './styles';
import type { Workbook } from './workbook';

const LAST_COLUMN = 16_383;
const NOT_CALCULATED = new Unreadable(
  'The cell has a formula with no saved result. Open the workbook in a spreadsheet program and save it again.',
);

/** Turns a sheet's XML into rows, which the caller takes from `rows` as they come. */
export class SheetListener implements XmlListener {
  readonly rows: TableRow[] = [];
  /** Such as "C2:C9". A sheet lists them after its last row. */
  readonly mergedRanges: string[] = [];
  private row: TableRow = { row: 0, cells: [] };
  private column = -1;
  private cell: Attributes = {};
  private value = '';
  private hasValue = false;
  private hasFormula = false;
  private inValue = false;
  private inPhonetic = false;
  private inData = false;

  constructor(private readonly workbook: Workbook) {}

  open(name: string, attributes: Attributes): void {
    if (name === 'sheetData') this.inData = true;
    else if (name === 'mergeCell' && attributes.ref) this.mergedRanges.push(attributes.ref);
    if (!this.inData) return;

    if (name === 'c') {
      this.column = attributes.r ? columnIndex(attributes.r) : this.column + 1;
      if (this.column < 0 || this.column > LAST_COLUMN) throw new Error('a cell lies outside the sheet');
      this.cell = attributes;
      this.value = '';
      this.hasValue = this.hasFormula = false;
    } else if (name === 'v' || (name === 't' && !this.inPhonetic)) {
      this.inValue = this.hasValue = true;
    } else if (name === 'row') {
      const hidden = attributes.hidden === '1' || attributes.hidden === 'true';
      this.row = { row: Number(attributes.r) || this.row.row + 1, cells: [], hidden };
      this.column = -1;
      checkRowCount(this.row.row);
    } else if (name === 'f') this.hasFormula = true;
    else if (name === 'rPh') this.inPhonetic = true;
  }

  text(text: string): void {
    if (this.inValue) this.value += text;
  }

  close(name: string): void {
    this.inValue = false;
    if (!this.inData) return;
    if (name === 'c') {
      const cell = this.toCell();
      if (cell !== '') this.row.cells[this.column] = cell;
    } else if (name === 'row') this.rows.push(this.row);
    else if (name === 'rPh') this.inPhonetic = false;
    else if (name === 'sheetData') this.inData = false;
  }

  private toCell(): Cell {
    const { value } = this;
    const { t: type, s: styleIndex } = this.cell;
    if (value === '') return this.hasFormula && !(type === 'str' && this.hasValue) ? NOT_CALCULATED : '';
    const style = this.workbook.styles[Number(styleIndex ?? 0)] ?? GENERAL;
    switch (type) {
      case 's':
        return (
          this.workbook.strings.at(Number(value)) ??
          new Unreadable("The cell's text is missing from the file.")
        );
      case 'str':
      case 'inlineStr':
        return cellText(value);
      case 'b':
        return value === '1' ? 'TRUE' : 'FALSE';
      case 'e':
        return new Unreadable(`The cell holds the spreadsheet error ${quote(value)}.`);
      case 'd':
        return dateCell(value.replace(/Z$/, ''), style);
      default:
        return numberCell(Number(value), style, this.workbook.date1904);
    }
  }
}

function numberCell(value: number, style: Style, date1904: boolean): Cell {
  // Excel keeps 15 digits; what lies past them is the noise of binary arithmetic, as in 1000 * 1.1.
  if (style.shows === 'number') {
    return {
      kind: 'number',
      value: Number.isInteger(value) ? value : +value.toPrecision(15),
      format: style.format,
    };
  }
  const date = new Date(Math.round((value - (date1904 ? 24_107 : 25_569)) * DAY));
  const year = date.getUTCFullYear();
  if (year >= 1970 && year <= 9999) return dateCell(date.toISOString().slice(0, -1), style);
  return new Unreadable(
    `The cell is formatted as a date or time, but its value, ${value}, is no date from 1970 on.`,
  );
}

function dateCell(iso: string, style: Style): Cell {
  const text = iso.replace(/\.0+$/, '');
  return { kind: 'date', text: style.shows === 'time' ? text : text.replace(/T00:00:00$/, '') };
}

export function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) index = index * 26 + (reference.charCodeAt(at) & 31);
  return index - 1;
}
