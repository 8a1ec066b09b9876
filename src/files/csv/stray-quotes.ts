import { type Header, looksLikeAmount, looksLikeGrant } from '../header';
import { trim } from '../row';

/** A cell that opens with quoted words and goes on after them, as no properly quoted cell does. */
const QUOTED_START = /(?<![^\t\n]) *("[^"\t\n]+"(?!") *\S[^\t\n]*)/g;

/** Most programs quote nothing in TSV, so there `"신년" 이벤트` is a title. `text` must be whole lines. */
export function quoteTabbedCells(text: string): string {
  if (!text.includes('"')) return text;
  return text.replace(QUOTED_START, (_, cell: string) => `"${cell.replaceAll('"', '""')}"`);
}

/** An unclosed quote is "closed" by the next quote in the file, and the grants between become one cell. */
export function swallowsRows(cells: string[], header: Header, delimiter: string): boolean {
  const spanning = cells.filter((cell) => cell.includes('\n'));
  if (spanning.length === 0) return false;
  const linesOf = (text: string): string[][] => text.split('\n').map((line) => line.split(delimiter));
  const isGrant = (line: string[]): boolean => looksLikeGrant(line, header);
  if (linesOf(cells.join(delimiter)).filter(isGrant).length > 1) return true;

  // If a title holds the delimiter too, the columns are out of place. But the end of one row and the start of the
  // next still bring a type and an amount into the cell.
  const ownType = trim(cells[header.positions.type] ?? '').toUpperCase();
  const isType = (piece: string): boolean =>
    /^[A-Z][A-Z\d_]+$/.test(piece) || (ownType !== '' && trim(piece).toUpperCase() === ownType);
  return spanning.map(linesOf).some((lines) => {
    const pieces = lines.filter((line) => line.length > 1).flat();
    return lines.some(isGrant) || (pieces.length > 3 && pieces.some(isType) && pieces.some(looksLikeAmount));
  });
}
