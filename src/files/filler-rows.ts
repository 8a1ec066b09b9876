import { type Header, looksLikeGrant } from './header';
import { isBlank, type TableRow, trim } from './row';

const NOTE_MARK = /^(?:※|[*#•].*\s|(?:notes?|n\.?b\.?|주\d?|참고|비고|주의|注)\s?[:：)])/i;

/** Whether a row has anything in a column that is read. A template's unused rows have only numbers and tick boxes. */
export function isFilled({ cells }: TableRow, { positions }: Header): boolean {
  return !isBlank(cells[positions.user_id]) || Object.values(positions).some((at) => !isBlank(cells[at]));
}

/** A grant pasted into the wrong columns, or as a line of text into one cell, is no blank row. */
export function holdsMisplacedGrant({ cells }: TableRow, header: Header): boolean {
  return cells.some(
    (cell, at) =>
      typeof cell === 'string' &&
      (looksLikeGrant(cells, header, at - header.positions.type) ||
        looksLikeGrant(cell.split(/[,;\t|]/), header)),
  );
}

/** The position of a row's one filled cell, if it has just one and that is text. */
export function loneTextAt({ cells }: TableRow): number | undefined {
  let found: number | undefined;
  const more = cells.some((cell, at) => {
    if (isBlank(cell)) return false;
    if (found !== undefined || typeof cell !== 'string') return true;
    found = at;
    return false;
  });
  return more ? undefined : found;
}

/** A text by itself that is marked as a note, or merged across the columns below the table. */
export function isNote(row: TableRow): boolean {
  const at = loneTextAt(row);
  return at !== undefined && (row.merged === true || NOTE_MARK.test(trim(row.cells[at] as string)));
}
