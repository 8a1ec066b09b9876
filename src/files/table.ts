import type { Header } from './header';
import type { TableRow } from './row';

export interface Progress {
  /** Of the file, or for xlsx of the unpacked sheet. */
  bytesRead: number;
  totalBytes: number;
}

export interface TableBatch extends Progress {
  rows: TableRow[];
}

export type Source =
  | { format: 'csv'; encoding: string; delimiter: string }
  | { format: 'xlsx'; sheet: string; ignoredSheets: string[] };

/** What CSV and xlsx have in common: numbered rows of cells, from the top of the file, as often as asked. */
export interface Table {
  source: Source;
  header: Header;
  read(): AsyncIterable<TableBatch>;
}
