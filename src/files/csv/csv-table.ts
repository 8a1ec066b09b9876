import { type ChosenNames, matchColumns } from '../columns';
import { FileError } from '../file-error';
import { findHeader, isHeader } from '../header';
import { checkRowCount, FILE_LIMITS } from '../limits';
import type { Settings } from '../options';
import type { TableRow } from '../row';
import type { Table, TableBatch } from '../table';
import type { Doubt } from './code-page';
import { detectEncoding, markedEncoding } from './encoding';
import { firstRows, type Layout, readRecords, readText, type TextFile, unclosedQuote } from './records';
import { swallowsRows } from './stray-quotes';

const USUAL_DELIMITERS = [',', ';', '\t', '|'];
const SEP_LINE = /^"?sep=([^\n"])"?[,;\t ]*\n/i;

export async function openCsv(path: string, size: number, head: Buffer, settings: Settings): Promise<Table> {
  const named = markedEncoding(head) ?? settings.encoding;
  const encoding = named ?? (await detectEncoding(path, head));
  // Latin-1 keeps every byte as it is, which lets a doubtful word be traced to its row.
  const file = { path, size, encoding: typeof encoding === 'string' ? encoding : 'latin1' };

  const start = await readStart(file);
  const sep = SEP_LINE.exec(start);
  const skip = sep?.[0].length ?? 0;
  const given = settings.delimiter ?? sep?.[1];
  const { columns } = settings;
  const { delimiter, rows } = chooseDelimiter(start.slice(skip), given ? [given] : USUAL_DELIMITERS, columns);
  const hasHeader = rows.some((row) => isHeader(row, columns));
  if (start.includes('\0') && !hasHeader) {
    throw new FileError(
      'The file is neither CSV nor xlsx. If it is text, pass its encoding with --encoding.',
    );
  }
  // A header in Korean cannot be found until the encoding is known.
  if (typeof encoding !== 'string')
    throw await locate(encoding, file, { delimiter, skip, width: rows[0]?.cells.length ?? 1 });
  const header = findHeader(rows, columns);
  const layout = { delimiter, skip, width: header.names.length };

  return {
    source: { format: 'csv', encoding, delimiter },
    header,
    async *read(): AsyncGenerator<TableBatch> {
      for await (const batch of readRecords(file, layout)) {
        for (const { row, cells } of batch.rows) {
          if (swallowsRows(cells as string[], header, delimiter)) throw unclosedQuote(row);
        }
        yield batch;
      }
    },
  };
}

/** Returns the start of the text, and counts the lines of the rest so that too long a file is refused now. */
async function readStart(file: TextFile): Promise<string> {
  let start = '';
  let lines = 0;
  for await (const { text } of readText(file)) {
    if (start.length < FILE_LIMITS.rowBytes / 4) start += text;
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) lines++;
    checkRowCount(lines);
  }
  return start;
}

/** The delimiter is the one that yields the header; counting characters is misled by titles and amounts. */
function chooseDelimiter(
  text: string,
  candidates: string[],
  chosen: ChosenNames,
): { delimiter: string; rows: TableRow[] } {
  const known = (row: TableRow): number =>
    isHeader(row, chosen) ? Infinity : matchColumns(row.cells, chosen).size;
  return candidates
    .map((delimiter) => {
      const rows = firstRows(text, delimiter);
      return { delimiter, rows, score: Math.max(0, ...rows.map(known)) };
    })
    .reduce((best, next) => (next.score > best.score ? next : best));
}

async function locate({ word, message }: Doubt, file: TextFile, layout: Layout): Promise<FileError> {
  const sought = word.trim();
  for await (const { rows } of readRecords(file, layout)) {
    const found = rows.find(({ cells }) =>
      cells.some((cell) => typeof cell === 'string' && cell.includes(sought)),
    );
    if (found) return new FileError(`Row ${found.row}: ${message}`);
  }
  return new FileError(`In one of the rows, ${message}`);
}
