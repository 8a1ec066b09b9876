import { posix } from 'node:path';
import { FileError } from '../file-error';
import { FILE_LIMITS } from '../limits';
import type { Archive } from './archive';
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
  const workbook: Workbook = { sheets: [], strings: new SharedStrings(), styles: [], date1904: false };
  await archive.parse(main, FILE_LIMITS.xlsxSettingsBytes, {
    open(element, attributes) {
      const { name = '', state = 'visible', date1904 } = attributes;
      if (element === 'workbookPr' && (date1904 === '1' || date1904 === 'true')) workbook.date1904 = true;
      if (element !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find((candidate) => candidate.id === id);
      if (link?.type === 'worksheet')
        workbook.sheets.push({ name, part: link.part, hidden: state !== 'visible' });
    },
  });
  for (const { type, part } of links) {
    if (type === 'sharedStrings' && archive.has(part)) await workbook.strings.load(archive, part);
    if (type === 'styles') workbook.styles = await readStyles(archive, part);
  }
  return workbook;
}

async function readLinks(archive: Archive, from: string): Promise<Link[]> {
  const folder = posix.dirname(from);
  const list = posix.join(folder, '_rels', `${posix.basename(from)}.rels`);
  const links: Link[] = [];
  if (!archive.has(list)) return links;
  await archive.parse(list, FILE_LIMITS.xlsxSettingsBytes, {
    open(_, { Id, Type, Target }) {
      if (!Type || !Target) return;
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
