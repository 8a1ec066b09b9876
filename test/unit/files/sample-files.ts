import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { type FileGrant, type GrantFileOptions, openGrantFile, type RowProblem } from '../../../src/files';

const folder = mkdtempSync(join(tmpdir(), 'claimbox-files-'));
let count = 0;
afterAll(() => rmSync(folder, { recursive: true }));

/** The file has no extension, like an upload. */
export function save(content: string | Uint8Array) {
  const path = join(folder, String(count++));
  writeFileSync(path, content);
  return path;
}

export async function read(content: string | Uint8Array, options?: GrantFileOptions) {
  const file = await openGrantFile(save(content), options);
  const grants: FileGrant[] = [];
  const rows: number[] = [];
  const problems: RowProblem[] = [];
  for await (const { results } of file) {
    for (const result of results) {
      if ('problems' in result) problems.push(...result.problems);
      else {
        grants.push(result.grant);
        rows.push(result.row);
      }
    }
  }
  const { detected, ignoredColumns, oddRows } = file;
  return { grants, rows, problems, detected, ignoredColumns, notes: oddRows.notes };
}

export function zip(parts: Record<string, string>) {
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));
}

/** A string is a shared text, a number a plain number, and an object the cell's own XML. */
type Cell =
  string | number | { value: number | string; format: string | number } | { type?: string; xml: string };

interface Sheet {
  rows: Cell[][];
  name?: string;
  hidden?: boolean;
  hiddenRow?: number;
  merge?: string;
}

/** Zips the sheets first and the workbook last, which is the hardest order for a streaming reader. */
export function xlsx(sheets: Sheet[], options?: { date1904?: boolean; calc?: string }) {
  return zip(xlsxParts(sheets, options));
}

/** `calc` holds the attributes that say how formulas are calculated. */
export function xlsxParts(sheets: Sheet[], { date1904 = false, calc = '' } = {}): Record<string, string> {
  const strings: string[] = [];
  const formats: (string | number)[] = [0];
  const cell = (value: Cell) => {
    if (typeof value === 'string') return `<c t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (typeof value === 'number') return `<c><v>${value}</v></c>`;
    if ('xml' in value) return `<c t="${value.type ?? 'n'}">${value.xml}</c>`;
    const style = `<c s="${formats.push(value.format) - 1}"`;
    return cell(value.value).replace('<c', style);
  };
  const link = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/${type}" Target="${target}"/>`;
  const each = <T>(items: T[], write: (item: T, index: number) => string) => items.map(write).join('');

  const parts: Record<string, string> = {};
  sheets.forEach(({ rows, hiddenRow, merge }, index) => {
    const data = each(rows, (cells, at) =>
      cells.length ? `<row r="${at + 1}" hidden="${hiddenRow === at + 1}">${each(cells, cell)}</row>` : '',
    );
    const merges = merge ? `<mergeCells><mergeCell ref="${merge}"/></mergeCells>` : '';
    parts[`xl/worksheets/${index}.xml`] = `<worksheet><sheetData>${data}</sheetData>${merges}</worksheet>`;
  });
  const codes = each(formats, (code, at) =>
    typeof code === 'string' ? `<numFmt numFmtId="${200 + at}" formatCode='${code}'/>` : '',
  );
  const styles = each(
    formats,
    (code, at) => `<xf numFmtId="${typeof code === 'string' ? 200 + at : code}"/>`,
  );
  const list = each(
    sheets,
    ({ name = 'Sheet1', hidden }, at) =>
      `<sheet name="${name}" state="${hidden ? 'hidden' : 'visible'}" r:id="s${at}"/>`,
  );
  const links =
    each(sheets, (_, at) => link(`s${at}`, 'worksheet', `worksheets/${at}.xml`)) +
    link('a', 'styles', '/xl/styles.xml') +
    link('b', 'sharedStrings', 'sharedStrings.xml');
  return {
    ...parts,
    'xl/sharedStrings.xml': `<sst>${each(strings, (text) => `<si>${text.startsWith('<') ? text : `<t>${text}</t>`}</si>`)}</sst>`,
    'xl/styles.xml': `<styleSheet><numFmts>${codes}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs>${styles}</cellXfs></styleSheet>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${links}</Relationships>`,
    'xl/workbook.xml': `<x:workbook><x:workbookPr date1904="${date1904}"/><x:sheets>${list}</x:sheets><x:calcPr ${calc}/></x:workbook>`,
    '_rels/.rels': `<Relationships>${link('w', 'officeDocument', 'xl/workbook.xml')}</Relationships>`,
  };
}
