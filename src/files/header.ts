import { FileError, quote } from './file-error';
import { FILE_LIMITS } from './limits';
import { type Cell, columnLetters, isBlank, narrow, type TableRow, trim, Unreadable } from './row';

export const REQUIRED_COLUMNS = ['user_id', 'type', 'amount'] as const;
const COLUMNS = [
  ...REQUIRED_COLUMNS,
  'currency',
  'title',
  'reference',
  'available_at',
  'expires_at',
] as const;
const BY_LETTERS = new Map(COLUMNS.map((column) => [column.replace('_', ''), column]));

export type Column = (typeof COLUMNS)[number];

export interface Header {
  row: number;
  /** Every cell of the header row; empty where a column has no name. */
  names: string[];
  positions: Record<(typeof REQUIRED_COLUMNS)[number], number> & Partial<Record<Column, number>>;
}

export function columnNamed(cell: Cell | undefined): Column | undefined {
  if (typeof cell !== 'string') return undefined;
  const letters = narrow(cell).replace(/[^\p{L}\p{N}]/gu, '');
  return BY_LETTERS.get(letters.toLowerCase());
}

function missingColumns({ cells }: TableRow): Column[] {
  const found = cells.map(columnNamed);
  return REQUIRED_COLUMNS.filter((column) => !found.includes(column));
}

export function isHeader(row: TableRow): boolean {
  return missingColumns(row).length === 0;
}

/** Finds the header among a table's first rows, or says what is wrong with the nearest thing to one. */
export function findHeader(rows: TableRow[]): Header {
  const found = rows.find(isHeader);
  if (!found) throw noHeader(rows);

  const positions: Partial<Record<Column, number>> = {};
  found.cells.forEach((cell, index) => {
    const column = columnNamed(cell);
    if (!column) return;
    const first = positions[column];
    if (first !== undefined) {
      const both = `columns ${columnLetters(first)} and ${columnLetters(index)}`;
      throw new FileError(`Row ${found.row}: ${both} are both ${column}. Remove or rename one of them.`);
    }
    positions[column] = index;
  });
  const header = { row: found.row, names: Array.from(found.cells, nameOf), positions } as Header;

  // Sorting a sheet can carry its header down, and the grants above it must not pass for a title.
  const stray = rows.find(({ row, cells }) => row < header.row && looksLikeGrant(cells, header));
  if (stray) {
    throw new FileError(
      `Row ${stray.row} looks like a grant, but is above the header in row ${header.row}. Move the header to the top.`,
    );
  }
  return header;
}

export function looksLikeGrant(cells: TableRow['cells'], { positions }: Header): boolean {
  const [type, amount] = [cells[positions.type], cells[positions.amount]];
  return (
    !isBlank(cells[positions.user_id]) &&
    typeof type === 'string' &&
    /^[a-z][\w -]*$/i.test(trim(type)) &&
    (typeof amount === 'string'
      ? /^\d[\d.,\s]*$/.test(trim(amount))
      : amount !== undefined && 'value' in amount)
  );
}

function nameOf(cell: Cell | undefined): string {
  if (cell === undefined || cell instanceof Unreadable) return '';
  if (typeof cell === 'string') return trim(cell);
  return cell.kind === 'date' ? cell.text : String(cell.value);
}

function noHeader(rows: TableRow[]): FileError {
  const [nearest] = rows
    .filter(({ cells }) => !cells.every(isBlank))
    .sort((a, b) => missingColumns(a).length - missingColumns(b).length);
  const needed = `Its first ${FILE_LIMITS.headerRows} rows must include a header with user_id, type and amount.`;
  if (!nearest) return new FileError(`The file is empty. ${needed}`);

  const names = nearest.cells.map(nameOf).filter(Boolean);
  const shown = names.slice(0, 12).map(quote).join(', ');
  const missing = missingColumns(nearest);
  if (missing.length < REQUIRED_COLUMNS.length) {
    return new FileError(
      `Row ${nearest.row}: the header has no ${missing.join(' or ')} column. It has ${shown}.`,
    );
  }
  const hint = names.length === 1 ? ' If an unusual character separates the columns, pass --delimiter.' : '';
  return new FileError(`The file has no header: row ${nearest.row} is ${shown}. ${needed}${hint}`);
}
