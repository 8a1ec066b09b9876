import { FileError } from './file-error';

const MB = 1024 * 1024;

export const FILE_LIMITS = {
  fileBytes: 512 * MB,
  /** The header and blank rows count, and in a text file so does each line of a cell. */
  rows: 2_000_000,
  rowBytes: MB / 4,
  cellCharacters: 32_767,
  /** The header must be among this many first rows. */
  headerRows: 100,
  xlsxUnpackedBytes: 1024 * MB,
  /** A workbook's table of texts is the one large part that must be held in memory. */
  xlsxTextBytes: 96 * MB,
  /** Its list of sheets and its styles, each. */
  xlsxSettingsBytes: 32 * MB,
  xlsxParts: 10_000,
} as const;

export function checkSize(what: string, bytes: number, limit: number): void {
  if (bytes <= limit) return;
  throw new FileError(
    `${what} is ${Math.ceil(bytes / MB)} MB, and the limit is ${limit / MB} MB. Split it into smaller files.`,
  );
}

export function checkRowCount(rows: number): void {
  if (rows <= FILE_LIMITS.rows) return;
  const limit = FILE_LIMITS.rows.toLocaleString('en-US');
  throw new FileError(
    `The file has more than ${limit} rows, which is the limit. Split it into smaller files.`,
  );
}
