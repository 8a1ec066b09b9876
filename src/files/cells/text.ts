import { quote } from '../file-error';
import { FILE_LIMITS } from '../limits';
import { type Cell, narrow, type NumberCell, trim, Unreadable, type Value } from '../row';
import { numberFormat, show } from './number-format';

const SPREADSHEET_ERROR = /^#(?:N\/A|(?:REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC|ERROR)!|NAME\?|#{3,})$/;
const AS_TEXT = 'Format the column as Text and enter the values again';

const DAMAGED_IDS: [RegExp, string][] = [
  [/^\d(?:[.,]\d+E\+?|E\+)\d+$/i, 'is a long number that a spreadsheet rounded, and its digits are lost'],
  [/^\d+\.0+$|^\d{1,3}(?:,\d{3})+$/, 'is an id that was formatted as a number'],
  [/^'|^".*"$|^=/, "still has a spreadsheet's quotes or formula around it"],
  [/[\t\n\xa0\p{Cf}]/u, 'has an invisible character in it'],
];

/** What every column does first. An empty cell gives undefined. */
export function clean(cell: Cell | undefined): Cell | undefined {
  if (typeof cell !== 'string') return cell;
  // ="007" is how exports keep Excel from dropping the zeros.
  const text = trim(cell.startsWith('="') ? cell.replace(/^="([^"]*)"$/, '$1') : cell);
  if (text === '') return undefined;
  if (text.length > FILE_LIMITS.cellCharacters) {
    return new Unreadable(
      `The cell has ${text.length} characters, and the limit is ${FILE_LIMITS.cellCharacters}.`,
    );
  }
  if (text.startsWith('#') && SPREADSHEET_ERROR.test(text)) {
    return new Unreadable(`The cell holds the spreadsheet error ${quote(text)}.`);
  }
  if (text.includes('\ufffd')) {
    return new Unreadable(
      `${quote(text)} has characters that cannot be read. Check --encoding, or retype it.`,
    );
  }
  return /[^\P{Cc}\t\n]/u.test(text) ? new Unreadable(`${quote(text)} has a control character in it.`) : text;
}

export function readTitle(value: Value): string {
  // macOS stores Korean and accents in pieces; composing them makes a file read the same from anywhere.
  if (typeof value === 'string') return value.normalize();
  const [plain, number] =
    value.kind === 'date' ? [value.text, value.serial] : [String(value.value), value.value];
  const { code } = numberFormat(value.format);
  return (code !== 'General' && Number.isFinite(number) && show(code, number).normalize()) || plain;
}

/** A type or a currency. */
export function readCode(value: Value): string {
  if (typeof value === 'string' && /^[A-Z_]+$/.test(value)) return value;
  return narrow(readTitle(value)).toUpperCase();
}

export function readType(value: Value): string {
  return readCode(value).replace(/[\s-]+/g, '_');
}

/** A user id or a reference, where one changed character pays the wrong user or pays twice. */
export function readIdentifier(value: Value, literal: boolean): string | Unreadable {
  if (typeof value !== 'string') {
    if (value.kind === 'number') return fromNumber(value);
    return new Unreadable(`The spreadsheet turned this value into a date (${value.text}). ${AS_TEXT}.`);
  }
  if (/^[\w:@-]+$/.test(value)) return value;
  // Composed with or without the flag, so that passing it on a second run leaves the other rows as they were.
  const damage = literal ? undefined : DAMAGED_IDS.find(([pattern]) => pattern.test(value))?.[1];
  if (!damage) return value.normalize();
  return new Unreadable(
    `${quote(value)} ${damage}. ${AS_TEXT}, or pass --literal-ids if it is right as written.`,
  );
}

function fromNumber({ value, format, calculated }: NumberCell): string | Unreadable {
  if (calculated && value === 0) {
    return new Unreadable(
      "The cell's formula gives 0, as one does that points at an empty cell. Enter the value itself.",
    );
  }
  if (Math.abs(value) >= 1e15) {
    return new Unreadable(
      `${value} is stored as a number, of which a spreadsheet keeps only 15 digits, so the rest are lost. ${AS_TEXT}.`,
    );
  }
  if (!Number.isInteger(value)) return new Unreadable(`${value} is stored as a fraction. ${AS_TEXT}.`);
  if (format === 'General') return String(value);
  // A format such as 00000 or "U"General is part of the id as people see it; separators and decimals are not.
  const { type, code, inFull, literal, grouped, maxDecimals } = numberFormat(format);
  if (type === 'general' || (type === 'number' && maxDecimals === 0)) {
    return show(inFull, value).normalize() || String(value);
  }
  if (!/[\p{L}\p{N}]/u.test(literal)) return String(value);
  if (type === 'currency' && !grouped && maxDecimals === 0) return show(code, value);
  // A format for text, such as "U-"@, may or may not be applied to a number.
  const shown = show(code, type === 'text' ? String(value) : value);
  return new Unreadable(
    `The cell holds ${value} but is formatted as ${quote(shown)}, and either could be the id. ${AS_TEXT}.`,
  );
}

/** An id as version 1 read it, which applied a format only if that was made of digits, as 00000 or "U"000 is. */
export function withoutAffixes(cell: Cell | undefined): string | undefined {
  if (typeof cell === 'string') return trim(cell).normalize();
  if (cell === undefined || !('value' in cell)) return undefined;
  return numberFormat(cell.format).type === 'number' ? undefined : String(cell.value);
}
