import { FileError, quote } from '../file-error';
import { findHeader, type Header, isHeader } from '../header';
import { FILE_LIMITS } from '../limits';
import type { Settings } from '../options';
import { isBlank, type TableRow } from '../row';
import type { Table, TableBatch } from '../table';
import { Archive } from './archive';
import { columnIndex, SheetListener } from './sheet-listener';
import { readWorkbook, type Sheet, type Workbook } from './workbook';

interface Candidate {
  sheet: Sheet;
  rows: TableRow[];
}

export async function openXlsx(path: string, settings: Settings): Promise<Table> {
  const archive = await Archive.open(path);
  try {
    const workbook = await readWorkbook(archive);
    const { sheet, rows } = await chooseSheet(archive, workbook, settings.sheet);
    const header = findHeader(rows);
    const ignoredSheets = workbook.sheets.filter((other) => other !== sheet).map(({ name }) => name);
    return {
      source: { format: 'xlsx', sheet: sheet.name, ignoredSheets },
      header,
      read: () => readSheet(path, workbook, sheet, header),
    };
  } finally {
    archive.close();
  }
}

async function chooseSheet(archive: Archive, workbook: Workbook, wanted?: string): Promise<Candidate> {
  const { sheets } = workbook;
  if (wanted !== undefined) {
    const key = (name: string): string => name.normalize().trim().toLowerCase();
    const sheet = sheets.find(({ name }) => key(name) === key(wanted)) ?? sheets[Number(wanted) - 1];
    if (!sheet) throw new FileError(`--sheet must be one of ${list(sheets)}, not ${quote(wanted)}.`);
    return { sheet, rows: await firstRows(archive, workbook, sheet) };
  }

  const filled: Candidate[] = [];
  for (const sheet of sheets.filter(({ hidden }) => !hidden)) {
    const rows = await firstRows(archive, workbook, sheet);
    if (rows.some(({ cells }) => !cells.every(isBlank))) filled.push({ sheet, rows });
  }
  const withHeader = filled.filter(({ rows }) => rows.some(isHeader));
  if (withHeader.length > 1) {
    const names = list(withHeader.map(({ sheet }) => sheet));
    throw new FileError(`Several sheets hold grants: ${names}. Choose one with --sheet.`);
  }
  if (withHeader[0]) return withHeader[0];
  if (sheets[0] && filled.length <= 1 && !sheets.some(({ hidden }) => hidden)) {
    return filled[0] ?? { sheet: sheets[0], rows: [] };
  }
  throw new FileError(
    `No visible sheet has a header with user_id, type and amount. The sheets are ${list(sheets)}; choose one with --sheet.`,
  );
}

function list(sheets: Sheet[]): string {
  return sheets.map(({ name, hidden }) => quote(name) + (hidden ? ' (hidden)' : '')).join(', ');
}

async function firstRows(archive: Archive, workbook: Workbook, sheet: Sheet): Promise<TableRow[]> {
  const listener = new SheetListener(workbook);
  const chunks = archive.stream(sheet.part, listener);
  while (listener.rows.length < FILE_LIMITS.headerRows && !(await chunks.next()).done);
  await chunks.return(undefined);
  return listener.rows.filter(({ row }) => row <= FILE_LIMITS.headerRows);
}

async function* readSheet(
  path: string,
  workbook: Workbook,
  sheet: Sheet,
  header: Header,
): AsyncGenerator<TableBatch> {
  const archive = await Archive.open(path);
  try {
    const listener = new SheetListener(workbook);
    const totalBytes = archive.sizeOf(sheet.part);
    for await (const bytesRead of archive.stream(sheet.part, listener)) {
      for (const range of listener.mergedRanges.splice(0)) checkMerge(range, header);
      yield { rows: listener.rows.splice(0), bytesRead, totalBytes };
    }
  } finally {
    archive.close();
  }
}

/** A value merged down a column seems to apply to every row, but only the first row holds it. */
function checkMerge(range: string, header: Header): void {
  const [from = '', to = from] = range.split(':');
  const [top = 0, bottom = 0] = [from, to].map((corner) => Number(corner.replace(/\D/g, '')));
  if (top <= header.row || top === bottom) return;
  if (Object.values(header.positions).some((at) => at >= columnIndex(from) && at <= columnIndex(to))) {
    throw new FileError(
      `Row ${top}: the cells ${quote(range)} are merged, so only the first holds the value. Unmerge them and fill in each row.`,
    );
  }
}
