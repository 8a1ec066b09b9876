import { FileError } from '../file-error';
import { type TableRow, trim } from '../row';
import type { Table } from '../table';
import { calendarDay, parseDate } from './date-syntax';

export interface ProvenOrder {
  order: 'dmy' | 'mdy';
  separator: string;
  /** The first row that can be read only this way. */
  row: number;
}

const YEAR_LAST = /^\s*\d\d? ?[-/.] ?\d\d? ?[-/.] ?\d{4}/;

function dateCells({ header }: Table, { row, cells }: TableRow): TableRow['cells'] {
  if (row <= header.row) return [];
  const { available_at, expires_at, points_expire_at } = header.positions;
  return [available_at, expires_at, points_expire_at].map((at) => cells[at ?? -1]);
}

export function hasYearLastDate(table: Table, row: TableRow): boolean {
  return dateCells(table, row).some((cell) => typeof cell === 'string' && YEAR_LAST.test(cell));
}

/** Reads the whole table for dates such as 25/04/2027, which show the order of others spelled like them. */
export async function surveyDateOrder(table: Table): Promise<ProvenOrder[]> {
  const proofs: ProvenOrder[] = [];
  let swappable: number | undefined;
  let sawLateDay = false;
  for await (const { rows } of table.read()) {
    for (const row of rows) {
      for (const cell of dateCells(table, row)) {
        if (typeof cell === 'object' && 'text' in cell && !cell.problem) {
          const [month, day] = [cell.text.slice(5, 7), cell.text.slice(8, 10)];
          if (Number(day) > 12) sawLateDay = true;
          else if (day !== month) swappable ??= row.row;
        }
        const date = typeof cell === 'string' ? parseDate(trim(cell)) : undefined;
        if (!date || date.order || date.shortYear) continue;
        const [order, other] = (['dmy', 'mdy'] as const).filter(
          (each) => calendarDay(date, each) !== undefined,
        );
        if (!order || other) continue;
        if (proofs.some((proof) => proof.order === order && proof.separator === date.separator)) continue;
        proofs.push({ order, separator: date.separator, row: row.row });
      }
    }
  }
  // Given day-first text, a month-first Excel converts the dates that it can, wrongly, and leaves the rest.
  if (proofs[0] && swappable !== undefined && !sawLateDay) {
    throw new FileError(
      `Row ${swappable} has a date cell, but row ${proofs[0].row} a date left as text: the spreadsheet may have swapped ` +
        'day and month in the dates that it converted. Check them, then pass --date-format for the ones in text.',
    );
  }
  return proofs;
}
