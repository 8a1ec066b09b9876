import { getFormatDateInfo, getFormatFromId, isDateFormat } from 'numfmt';
import { numberFormat, show } from '../cells/number-format';
import { FILE_LIMITS } from '../limits';
import type { Archive } from './archive';

export interface Style {
  /** General for a date that each reader's system writes in its own way. */
  format: string;
  shows: 'number' | 'month' | 'date' | 'time';
  /** Whether the format adds to a text, as `"U-"@` does. */
  changesText?: boolean;
}

export const GENERAL: Style = { format: 'General', shows: 'number' };

// Formats that a workbook names by number alone. Those from 27 up are East Asian, and 71 to 81 Thai.
const FIXED = [1, 2, 3, 4, 9, 10, 11, 12, 13, 15, 16, 17, 18, 19, 20, 21, 37, 38, 39, 40, 45, 46, 47, 48];
const LOCAL_DATES = [
  14, 27, 28, 29, 30, 31, 34, 35, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 81,
];
const LOCAL_TIMES = [22, 32, 33, 75, 76, 77, 78, 79, 80];

/** Excel allows 255 characters in a format, and 65,490 styles. */
const MAX = { formatLength: 1000, formats: 10_000, styles: 1_000_000 };

/** The number format of each cell style, which alone tells a date from a number and 00042 from 42. */
export async function readStyles(archive: Archive, part: string): Promise<Style[]> {
  const codes = new Map<number, string>();
  const used: number[] = [];
  let section = '';
  await archive.parse(part, FILE_LIMITS.xlsxSettingsBytes, {
    open(name, { numFmtId, formatCode = '' }) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      else if (section === 'numFmts' && formatCode) codes.set(Number(numFmtId), formatCode);
      else if (section === 'cellXfs' && name === 'xf') used.push(Number(numFmtId));
      if (formatCode.length > MAX.formatLength || codes.size > MAX.formats || used.length > MAX.styles) {
        throw new Error('its formats are more or longer than Excel allows');
      }
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  const styles = new Map([...new Set(used)].map((id) => [id, toStyle(id, codes.get(id))]));
  return used.map((id) => styles.get(id) ?? GENERAL);
}

function toStyle(id: number, custom: string | undefined): Style {
  const written = custom ?? (FIXED.includes(id) ? getFormatFromId(id) : undefined);
  if (!written) {
    if (LOCAL_DATES.includes(id)) return { format: 'General', shows: 'date' };
    return LOCAL_TIMES.includes(id) ? { format: 'General', shows: 'time' } : GENERAL;
  }
  const format = numberFormat(written).code;
  const changesText = show(format, 'text') !== 'text';
  if (!isDateFormat(format)) return { format, shows: 'number', changesText };
  const { day, hours, minutes, seconds } = getFormatDateInfo(format);
  return { format, shows: hours || minutes || seconds ? 'time' : day ? 'date' : 'month', changesText };
}
