/** Why a cell has no usable value. It is returned, not thrown, since a file may hold a million of them. */
export class Unreadable {
  constructor(readonly message: string) {}
}

export interface NumberCell {
  kind: 'number';
  value: number;
  format: string;
  /** It is a formula's result. */
  calculated: boolean;
  /** The formula adds up the cell's own column. */
  isSum?: true;
}

export interface DateCell {
  kind: 'date';
  /** As ISO 8601 with no offset; only the date when the cell shows no time. */
  text: string;
  /** Days as Excel counts them, from 1900. */
  serial: number;
  format: string;
  /** Why it cannot serve as a date, though it can as a title. */
  problem?: string;
}

export type Value = string | NumberCell | DateCell;
export type Cell = Value | Unreadable;

export interface TableRow {
  row: number;
  cells: (Cell | undefined)[];
  /** By position, the texts that a format such as `"U-"@` shows otherwise than they are stored. */
  shown?: (string | undefined)[];
  hidden?: boolean;
  /** It lies below the table, and its one text is merged across several columns. */
  merged?: boolean;
}

const INVISIBLE_ENDS = /^[\s\u200b\u2060]+|(?<![\s\u200b\u2060])[\s\u200b\u2060]+$/g;

/** Also drops the no-break and zero-width spaces that come along with text copied from a web page. */
export function trim(text: string): string {
  return text.includes('\u200b') || text.includes('\u2060') ? text.replace(INVISIBLE_ENDS, '') : text.trim();
}

export function isBlank(cell: Cell | undefined): boolean {
  return cell === undefined || (typeof cell === 'string' && trim(cell) === '');
}

/** Turns the full-width letters and digits of East Asian keyboards into ASCII. NFKC would make 10² 102. */
export function narrow(text: string): string {
  return text.replace(/[！-～]/g, (character) => character.normalize('NFKC'));
}

export function columnLetters(index: number): string {
  return (
    (index < 26 ? '' : columnLetters(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26))
  );
}
