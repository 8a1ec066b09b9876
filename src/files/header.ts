import { checkUnitNote, headsScaledAmounts } from './cells/unit';
import {
  type ChosenNames,
  type Column,
  COLUMNS,
  type Match,
  matchColumns,
  REQUIRED_COLUMNS,
} from './columns';
import { FileError, quote } from './file-error';
import { FILE_LIMITS } from './limits';
import { type Cell, columnLetters, isBlank, type TableRow, trim, Unreadable } from './row';

export interface Header {
  row: number;
  /** Every cell of the header row; empty where a column has no name. */
  names: string[];
  positions: Record<(typeof REQUIRED_COLUMNS)[number], number> & Partial<Record<Column, number>>;
  /** The columns that version 1 ignored for their names, if it could read this header at all. */
  onceIgnored: Column[];
}

function missingColumns({ cells }: TableRow, chosen: ChosenNames): Column[] {
  const matches = matchColumns(cells, chosen);
  return REQUIRED_COLUMNS.filter((column) => !matches.has(column));
}

export function isHeader(row: TableRow, chosen: ChosenNames): boolean {
  return missingColumns(row, chosen).length === 0;
}

function hasOwnNames(matches: Map<Column, Match>): boolean {
  return REQUIRED_COLUMNS.every((column) => matches.get(column)?.by === 'own name');
}

/** Finds the header among a table's first rows, or says what is wrong with the nearest thing to one. */
export function findHeader(rows: TableRow[], chosen: ChosenNames): Header {
  const headers = rows.filter((row) => isHeader(row, chosen));
  // A template may have a row of Korean labels above the columns' own names.
  const found = headers.find(({ cells }) => hasOwnNames(matchColumns(cells, chosen))) ?? headers[0];
  if (!found) throw noHeader(rows, chosen);
  const header = toHeader(found, chosen);

  for (const { row, cells } of rows.filter(({ row }) => row < header.row)) {
    // Sorting a sheet can carry its header down, and the grants above it must not pass for a title.
    if (looksLikeGrant(cells, header)) {
      throw new FileError(
        `Row ${row} looks like a grant, but is above the header in row ${header.row}. Move the header to the top.`,
      );
    }
    checkUnitNote(row, cells);
  }
  return header;
}

function toHeader({ row, cells }: TableRow, chosen: ChosenNames): Header {
  const matches = matchColumns(cells, chosen);
  const names = Array.from(cells, nameOf);
  const positions: Partial<Record<Column, number>> = {};
  const onceIgnored: Column[] = [];
  for (const column of COLUMNS) {
    const match = matches.get(column);
    const name = chosen[column];
    if (!match && name) {
      throw new FileError(
        `Row ${row}: the header has no ${quote(name)} for ${column}. It has ${list(names)}.`,
      );
    }
    if (!match) continue;
    const [first = 0, second] = match.positions;
    // Version 1 read such a header and ignored both, which the warning on ignored columns says.
    if (second !== undefined && match.by === 'other name' && hasOwnNames(matches)) continue;
    if (second !== undefined) {
      const fix = names[first] === names[second] ? '' : `, or pass --column ${column}=NAME`;
      throw new FileError(
        `Row ${row}: columns ${columnLetters(first)} and ${columnLetters(second)} are both ${column}. ` +
          `Remove or rename one of them${fix}.`,
      );
    }
    positions[column] = first;
    if (match.by !== 'own name' && hasOwnNames(matches)) onceIgnored.push(column);
  }
  const header = { row, names, positions, onceIgnored } as Header;
  const amountName = names[header.positions.amount] ?? '';
  if (headsScaledAmounts(amountName)) {
    throw new FileError(
      `Row ${row}: the unit in ${quote(amountName)} changes the amounts. Write them out in full, and remove it.`,
    );
  }
  return header;
}

/** `shift` looks that many columns further to the right. */
export function looksLikeGrant(cells: TableRow['cells'], { positions }: Header, shift = 0): boolean {
  const type = cells[positions.type + shift];
  return (
    typeof type === 'string' &&
    /^[a-z][\w -]*$/i.test(trim(type)) &&
    !isBlank(cells[positions.user_id + shift]) &&
    looksLikeAmount(cells[positions.amount + shift])
  );
}

export function looksLikeAmount(cell: Cell | undefined): boolean {
  if (typeof cell === 'string') return /^[+\p{Sc}]?\d[\d.,\s]*\p{L}{0,6}$/u.test(trim(cell));
  return cell !== undefined && !(cell instanceof Unreadable) && cell.kind === 'number';
}

function nameOf(cell: Cell | undefined): string {
  if (cell === undefined || cell instanceof Unreadable) return '';
  if (typeof cell === 'string') return trim(cell);
  return cell.kind === 'date' ? cell.text : String(cell.value);
}

function list(names: string[]): string {
  return names.filter(Boolean).slice(0, 12).map(quote).join(', ');
}

function noHeader(rows: TableRow[], chosen: ChosenNames): FileError {
  const [nearest] = rows
    .filter(({ cells }) => !cells.every(isBlank))
    .map((row) => ({ ...row, missing: missingColumns(row, chosen) }))
    .sort((a, b) => a.missing.length - b.missing.length);
  const needed = `Its first ${FILE_LIMITS.headerRows} rows must include a header with user_id, type and amount.`;
  if (!nearest) return new FileError(`The file is empty. ${needed}`);

  const { row, cells, missing } = nearest;
  const names = cells.map(nameOf).filter(Boolean);
  const rename = `If it has another name, pass --column ${missing[0]}=NAME.`;
  if (missing.length < REQUIRED_COLUMNS.length) {
    const sought = missing.map((column) => (chosen[column] ? quote(chosen[column]) : column));
    return new FileError(
      `Row ${row}: the header has no ${sought.join(' or ')} column. It has ${list(names)}. ${rename}`,
    );
  }
  const hint =
    names.length === 1
      ? 'If an unusual character separates the columns, pass --delimiter.'
      : 'If they have other names, pass --column user_id=NAME and so on.';
  return new FileError(`The file has no header: row ${row} is ${list(names)}. ${needed} ${hint}`);
}
