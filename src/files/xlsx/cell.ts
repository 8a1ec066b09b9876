import { DAY } from '../cells/wall-clock';
import { quote } from '../file-error';
import { type Cell, type DateCell, Unreadable } from '../row';
import { cellText } from './shared-strings';
import type { Style } from './styles';
import type { Workbook } from './workbook';

/** A `<c>` element, as it is stored. */
export interface StoredCell {
  type: string | undefined;
  style: Style;
  /** Its `<v>`. */
  value?: string;
  /** The text of its `<is>`. */
  inline?: string;
  /** Empty where the cell shares another's formula. */
  formula?: string;
}

const NUMBER = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i;
const EPOCH_SERIAL = 25_569;
const DAYS_TO_1904 = 1462;

const NOT_CALCULATED = new Unreadable(
  'The cell has a formula with no saved result. Open the workbook in a spreadsheet program, recalculate it and save it again.',
);
const MISSING_TEXT = new Unreadable("The cell's text is missing from the file.");

export function toCell(stored: StoredCell, workbook: Workbook): Cell {
  const { type, style, value = '', inline, formula } = stored;
  if (formula !== undefined && !hasResult(stored, workbook)) return NOT_CALCULATED;
  // Some programs write a number beside the text, which a spreadsheet does not show.
  if (inline !== undefined && (type === 'inlineStr' || value === '')) return cellText(inline);
  if (value === '') return '';
  switch (type) {
    case 's':
      return (NUMBER.test(value) ? workbook.strings.at(Number(value)) : undefined) ?? MISSING_TEXT;
    case 'str':
    case 'inlineStr':
      return cellText(value);
    case 'b':
      return value === '1' || value === 'true' ? 'TRUE' : 'FALSE';
    case 'e':
      return new Unreadable(`The cell holds the spreadsheet error ${quote(value)}.`);
    default:
      return type === 'd' ? isoCell(value.replace(/Z$/, ''), style) : numberCell(value, stored, workbook);
  }
}

/** A program that cannot calculate saves 0 or nothing as each result, and marks the workbook to be recalculated. */
function hasResult({ type, value, inline }: StoredCell, { uncalculated }: Workbook): boolean {
  if (inline) return true;
  if (value === '') return type === 'str' && !uncalculated;
  return value !== undefined && !(uncalculated && type !== 's' && type !== 'b' && Number(value) === 0);
}

function numberCell(text: string, { style, formula }: StoredCell, { date1904 }: Workbook): Cell {
  const value = NUMBER.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(value))
    return new Unreadable(`The cell should hold a number, but holds ${quote(text)}.`);
  if (style.shows === 'number') {
    // Excel keeps 15 digits; what lies past them is the noise of binary arithmetic, as in 1000 * 1.1.
    const rounded = Number.isInteger(value) ? value : +value.toPrecision(15);
    return { kind: 'number', value: rounded, format: style.format, calculated: formula !== undefined };
  }
  const serial = value + (date1904 ? DAYS_TO_1904 : 0);
  const date = new Date(Math.round((serial - EPOCH_SERIAL) * DAY));
  const year = date.getUTCFullYear();
  if (year >= 1970 && year <= 9999) return dateCell(date.toISOString().slice(0, -1), serial, style);
  const problem = `The cell is formatted as a date or time, but its value, ${value}, is no date from 1970 on.`;
  return { kind: 'date', text: String(value), serial, format: style.format, problem };
}

function isoCell(iso: string, style: Style): DateCell {
  const serial = Date.parse(iso.includes('T') ? `${iso}Z` : iso) / DAY + EPOCH_SERIAL;
  return dateCell(iso, serial, style);
}

/** A time that the format hides is dropped: whoever made the file saw, and meant, the day. */
function dateCell(iso: string, serial: number, { shows, format }: Style): DateCell {
  const full = iso.replace(/\.0+$/, '');
  const text = shows === 'time' ? full : full.replace(shows === 'number' ? /T00:00:00$/ : /T.*/, '');
  if (shows !== 'month')
    return { kind: 'date', text, serial, format: shows === 'number' ? 'General' : format };
  const problem = `The cell's format hides the day of ${text}. Format it as a whole date, and check the day.`;
  return { kind: 'date', text, serial, format, problem };
}
