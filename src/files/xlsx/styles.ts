import { getFormatDateInfo, isDateFormat } from 'numfmt';
import { FILE_LIMITS } from '../limits';
import type { Archive } from './archive';

export interface Style {
  format: string;
  shows: 'number' | 'date' | 'time';
}

export const GENERAL: Style = { format: 'General', shows: 'number' };

/** Formats that a workbook names by number alone. Those from 27 up are East Asian, and 71 to 81 Thai. */
const BUILT_IN: [format: string, ids: number[]][] = [
  ['0%', [9, 10]],
  [
    'yyyy-mm-dd',
    [14, 15, 16, 17, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81],
  ],
  ['yyyy-mm-dd hh:mm', [18, 19, 20, 21, 22, 32, 33, 45, 46, 47, 75, 76, 77, 78, 79, 80]],
];

/** The number format of each cell style, which alone tells a date from a number and 00042 from 42. */
export async function readStyles(archive: Archive, part: string): Promise<Style[]> {
  const formats = new Map(BUILT_IN.flatMap(([format, ids]) => ids.map((id) => [id, format] as const)));
  const used: number[] = [];
  let section = '';
  await archive.parse(part, FILE_LIMITS.xlsxSettingsBytes, {
    open(name, { numFmtId, formatCode }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (section === 'numFmts' && formatCode) formats.set(Number(numFmtId), formatCode);
      else if (section === 'cellXfs' && name === 'xf') used.push(Number(numFmtId));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  const styles = new Map([...formats].map(([id, format]) => [id, toStyle(format)]));
  return used.map((id) => styles.get(id) ?? GENERAL);
}

function toStyle(format: string): Style {
  if (!isDateFormat(format)) return { format, shows: 'number' };
  const { hours, minutes } = getFormatDateInfo(format);
  return { format, shows: hours || minutes ? 'time' : 'date' };
}
