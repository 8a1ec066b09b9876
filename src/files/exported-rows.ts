import type { Header } from './header';
import { type TableRow, trim } from './row';

/** What a row of `claimbox export rewards` says of the reward that it came from. */
export interface Exported {
  id: string | undefined;
  status: string | undefined;
}

const REWARD_ID = /^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[\da-f]{4}-[\da-f]{12}$/;
const STATUS = /^(?:pending|claimed|expired|cancelled)$/;
const ONLY_IN_EXPORTS = ['settled_at', 'claim_id', 'cancel_reason'];

/** Recognises an export's rows, also after a spreadsheet has saved them again or some columns were deleted. */
export function exportedRowReader({ names }: Header): (cells: TableRow['cells']) => Exported | undefined {
  const keys = names.map((name) => name.toLowerCase().replace(/[ -]/g, '_'));
  const idAt = keys.findIndex((key) => key === 'id' || key === 'reward_id');
  const statusAt = keys.indexOf('status');
  const isExport = statusAt >= 0 && ONLY_IN_EXPORTS.some((name) => keys.includes(name));
  if (idAt < 0 && !isExport) return () => undefined;

  return (cells) => {
    const read = (at: number, pattern: RegExp): string | undefined => {
      const cell = cells[at];
      return typeof cell === 'string' ? pattern.exec(trim(cell).toLowerCase())?.[0] : undefined;
    };
    const id = read(idAt, REWARD_ID);
    return id || isExport ? { id, status: read(statusAt, STATUS)?.toUpperCase() } : undefined;
  };
}
