/** Why a cell has no usable value. It is returned, not thrown, since a file may hold a million of them. */
export class Unreadable {
  constructor(readonly message: string) {}
}

export interface NumberCell {
  kind: 'number';
  value: number;
  format: string;
}

export interface DateCell {
  kind: 'date';
  /** As ISO 8601 with no offset; only the date when the cell neither holds nor shows a time. */
  text: string;
}

export type Value = string | NumberCell | DateCell;
export type Cell = Value | Unreadable;

export interface TableRow {
  row: number;
  cells: (Cell | undefined)[];
  hidden?: boolean;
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
