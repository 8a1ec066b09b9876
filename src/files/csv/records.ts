import { createReadStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { CsvError, type Options, Parser } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { getDecoder } from 'iconv-lite';
import { FileError } from '../file-error';
import { FILE_LIMITS } from '../limits';
import type { TableRow } from '../row';
import type { TableBatch } from '../table';
import { quoteTabbedCells } from './stray-quotes';

export interface TextFile {
  path: string;
  size: number;
  encoding: string;
}

export interface Layout {
  delimiter: string;
  /** The length of the `sep=` line. Excel does not show that line, so it has no row number. */
  skip: number;
  width: number;
}

const SYNTAX: Options = {
  record_delimiter: '\n',
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  max_record_size: FILE_LIMITS.rowBytes,
};

/** The file as text in which every line end is \n, those inside quoted cells too. */
export async function* readText(file: TextFile): AsyncGenerator<{ text: string; bytesRead: number }> {
  const decoder = getDecoder(file.encoding);
  let bytesRead = 0;
  let afterReturn = false;
  for await (const chunk of createReadStream(file.path) as AsyncIterable<Buffer>) {
    const text = decoder.write(chunk);
    bytesRead += chunk.length;
    yield {
      text: text.slice(afterReturn && text.startsWith('\n') ? 1 : 0).replace(/\r\n?/g, '\n'),
      bytesRead,
    };
    afterReturn = text.endsWith('\r');
  }
  yield { text: decoder.end() ?? '', bytesRead };
}

/** The text for the parser. TSV comes in whole lines, so that a cell is never cut while its quotes are judged. */
async function* readCells(file: TextFile, { skip, delimiter }: Layout): ReturnType<typeof readText> {
  let rest = '';
  for await (const { text, bytesRead } of readText(file)) {
    rest += text.slice(skip);
    skip = 0;
    const end =
      delimiter === '\t' && rest.length <= FILE_LIMITS.rowBytes ? rest.lastIndexOf('\n') + 1 : rest.length;
    yield { text: prepare(rest.slice(0, end), delimiter), bytesRead };
    rest = rest.slice(end);
  }
  yield { text: prepare(rest, delimiter), bytesRead: file.size };
}

function prepare(text: string, delimiter: string): string {
  return delimiter === '\t' ? quoteTabbedCells(text) : text;
}

/** The rows in which to look for the header. Faults are passed over here, and reported by the real read. */
export function firstRows(text: string, delimiter: string): TableRow[] {
  const records = parse(prepare(text, delimiter), {
    ...SYNTAX,
    delimiter,
    to: FILE_LIMITS.headerRows,
    skip_records_with_error: true,
  });
  return records.map((cells, index) => ({ row: index + 1, cells }));
}

export async function* readRecords(file: TextFile, layout: Layout): AsyncGenerator<TableBatch> {
  const parser = new Parser({ ...SYNTAX, delimiter: layout.delimiter });
  const rows: TableRow[] = [];
  let row = 0;
  parser.on('data', (cells: string[]) => {
    if (row > 0) rows.push({ row, cells });
    row++;
  });
  const ended = finished(parser).catch((error: unknown) => error);
  const write = (text: string): Promise<unknown> => new Promise((resolve) => parser.write(text, resolve));

  try {
    // csv-parse builds an Error for each record that is not as wide as its first, which under a title
    // would be all of them. So it gets a row 0 as wide as the header.
    let failure = await write(`${layout.delimiter.repeat(layout.width - 1)}\n`);
    let unfinished = 0;
    for await (const { text, bytesRead } of readCells(file, layout)) {
      failure = await write(text);
      if (failure) break;
      // The parser's own limit counts only the text in cells, and would let a row have any number of empty ones.
      unfinished = rows.length > 0 ? 0 : unfinished + text.length;
      if (unfinished > FILE_LIMITS.rowBytes * 2) throw tooLong(row);
      yield { rows: rows.splice(0), bytesRead, totalBytes: file.size };
    }
    if (!failure) parser.end();
    failure ??= await ended;
    if (failure) throw explain(failure, parser.info.records);
    yield { rows, bytesRead: file.size, totalBytes: file.size };
  } finally {
    parser.destroy();
  }
}

export function unclosedQuote(row: number): FileError {
  return new FileError(
    `Row ${row}: a cell opens a quote (") and does not close it, so the rows below run into it. Close or remove the quote.`,
  );
}

function tooLong(row: number): FileError {
  const limit = `${FILE_LIMITS.rowBytes / 1024} KB`;
  return new FileError(
    `Row ${row} is longer than the limit of ${limit}. Look there for an unclosed quote (").`,
  );
}

function explain(error: unknown, row: number): unknown {
  if (!(error instanceof CsvError)) return error;
  if (error.code === 'CSV_QUOTE_NOT_CLOSED') return unclosedQuote(row);
  if (error.code === 'CSV_MAX_RECORD_SIZE') return tooLong(row);
  return new FileError(
    `Row ${row}: a cell opens a quote (") and does not close it at its end. Put the whole cell in quotes, and double any inside it.`,
  );
}
