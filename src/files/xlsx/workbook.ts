import { posix } from 'node:path';
import { FileError } from '../file-error';
import { FILE_LIMITS } from '../limits';
import type { Archive, Attributes } from './archive';
import { SharedStrings } from './shared-strings';
import { readStyles, type Style } from './styles';

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
}

export interface Workbook {
  sheets: Sheet[];
  strings: SharedStrings;
  styles: Style[];
  /** Whether days count from 1904, as in old Mac workbooks, and not from 1900. */
  date1904: boolean;
  /** Whether it was saved without calculating its formulas. */
  uncalculated: boolean;
}

interface Link {
  id?: string;
  type: string;
  part: string;
}

export async function readWorkbook(archive: Archive): Promise<Workbook> {
  const main = (await readLinks(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  if (!main || !/workbook[^/]*\.xml$/i.test(main)) {
    throw new FileError(`The file is ${describe(archive)}, which cannot be read. Save it as .xlsx or CSV.`);
  }
  const links = await readLinks(archive, main);
  const workbook: Workbook = {
    sheets: [],
    strings: new SharedStrings(),
    styles: [],
    date1904: false,
    uncalculated: false,
  };
  let sheetCount = 0;
  await archive.parse(main, FILE_LIMITS.xlsxSettingsBytes, {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr' && isOn(date1904)) workbook.date1904 = true;
      if (element === 'calcPr') workbook.uncalculated = isUncalculated(attributes);
      if (element !== 'sheet') return;
      if (++sheetCount > FILE_LIMITS.xlsxParts) throw new Error('it lists more sheets than it has parts');
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find((candidate) => candidate.id === id);
      if (link?.type !== 'worksheet' || workbook.sheets.some(({ part }) => part === link.part)) return;
      workbook.sheets.push({ name, part: link.part, hidden: state !== 'visible' });
    },
  });
  // A spreadsheet opens a workbook that lacks either part, though the workbook links to it.
  const [strings, styles] = ['sharedStrings', 'styles'].map(
    (type) => links.find((link) => link.type === type && archive.has(link.part))?.part,
  );
  if (strings) await workbook.strings.load(archive, strings);
  if (styles) workbook.styles = await readStyles(archive, styles);
  return workbook;
}

function isOn(value: string | undefined): boolean {
  return value === '1' || value === 'true';
}

function isUncalculated({
  fullCalcOnLoad,
  forceFullCalc,
  calcOnSave = '1',
  calcCompleted = '1',
}: Attributes): boolean {
  return isOn(fullCalcOnLoad) || isOn(forceFullCalc) || !isOn(calcOnSave) || !isOn(calcCompleted);
}

async function readLinks(archive: Archive, from: string): Promise<Link[]> {
  const folder = posix.dirname(from);
  const list = posix.join(folder, '_rels', `${posix.basename(from)}.rels`);
  const links: Link[] = [];
  if (!archive.has(list)) return links;
  await archive.parse(list, FILE_LIMITS.xlsxSettingsBytes, {
    open(_, { Id, Type, Target }) {
      if (!Type || !Target) return;
      if (links.length === FILE_LIMITS.xlsxParts) throw new Error('it has more links than parts');
      links.push({ id: Id, type: posix.basename(Type), part: posix.resolve('/', folder, Target).slice(1) });
    },
  });
  return links;
}

function describe(archive: Archive): string {
  if (archive.has('content.xml')) return 'an OpenDocument file (.ods)';
  if (archive.has('Index/Document.iwa') || archive.has('Index.zip'))
    return 'an Apple Numbers file (.numbers)';
  if (archive.has('xl/workbook.bin')) return 'a binary Excel workbook (.xlsb)';
  return 'a zip archive with no workbook in it';
}
