import { FileError, quote } from '../file-error';
import { findHeader, type Header, isHeader } from '../header';
import { FILE_LIMITS } from '../limits';
import type { Settings } from '../options';
import { isBlank, type TableRow } from '../row';
import type { Table, TableBatch } from '../table';
import { Archive } from './archive';
import { MergedCells } from './merged-cells';
import { SheetListener } from './sheet-listener';
import { readWorkbook, type Sheet, type Workbook } from './workbook';

export async function openXlsx(path: string, settings: Settings): Promise<Table> {
  const archive = await Archive.open(path);
  try {
    const workbook = await readWorkbook(archive);
    const sheet = await chooseSheet(archive, workbook, settings);
    const header = findHeader(await firstRows(archive, workbook, sheet), settings.columns);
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

async function chooseSheet(archive: Archive, workbook: Workbook, settings: Settings): Promise<Sheet> {
  const { sheet: wanted, columns } = settings;
  const { sheets } = workbook;
  if (wanted !== undefined) {
    const key = (name: string): string => name.normalize().trim().toLowerCase();
    const sheet = sheets.find(({ name }) => key(name) === key(wanted)) ?? sheets[Number(wanted) - 1];
    if (!sheet) throw new FileError(`--sheet must be one of ${list(sheets)}, not ${quote(wanted)}.`);
    return sheet;
  }

  const withHeader: Sheet[] = [];
  const filled: Sheet[] = [];
  for (const sheet of sheets.filter(({ hidden }) => !hidden)) {
    const rows = await firstRows(archive, workbook, sheet);
    if (rows.some(({ cells }) => !cells.every(isBlank))) filled.push(sheet);
    if (rows.some((row) => isHeader(row, columns))) withHeader.push(sheet);
  }
  if (withHeader.length > 1) {
    throw new FileError(`Several sheets hold grants: ${list(withHeader)}. Choose one with --sheet.`);
  }
  const isOnlyOne = filled.length <= 1 && !sheets.some(({ hidden }) => hidden);
  const sheet = withHeader[0] ?? (isOnlyOne ? (filled[0] ?? sheets[0]) : undefined);
  if (sheet) return sheet;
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
  while (listener.rows.length < FILE_LIMITS.headerRows && !(await chunks.next()).done) {
    listener.mergedRanges.length = 0;
  }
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
    const merges = new MergedCells(header);
    for await (const bytesRead of archive.stream(sheet.part, listener)) {
      const rows = merges.pass(listener.rows.splice(0));
      for (const range of listener.mergedRanges.splice(0)) merges.merge(range);
      yield { rows, bytesRead, totalBytes };
    }
    yield { rows: merges.rest(), bytesRead: totalBytes, totalBytes };
  } finally {
    archive.close();
  }
}
