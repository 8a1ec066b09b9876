import { quote } from '../file-error';
import type { Settings } from '../options';
import { narrow, type NumberCell, Unreadable, type Value } from '../row';
import { numberFormat, show } from './number-format';
import { namesMultiplier } from './unit';

const COMMA_GROUPS =
  /^(\d+|[1-9]\d{0,2}(?:(?:,\d{3})+|(?:[ ']\d{3})+)|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/;
const POINT_GROUPS = /^(\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ ']\d{3})+))(?:,(\d+))?$/;
/**
 * Amounts such as `1.000` or `1,0000`, whose zeros may be decimals or thousands. `100.0000` is not doubtful: that is
 * how databases write decimals.
 */
const DOUBTFUL_ZEROS = /^[1-9][\d ']*(?:,0{3,}|\.000)$/;
const EXPONENT = /^(\d)(?:[.,](\d+))?e\+?(\d+)$/i;
const WITH_UNIT =
  /^(?:([\p{L}\p{Sc}]{1,16})\s?)?([+-]?\d(?:[\d.,'’\s]{0,30}\d)?)\s{0,3}([\p{L}\p{Sc}%][\p{L}\p{Sc}_. ]{0,24})?$/u;

/** `isUnit` says whether a word beside the number leaves the amount as it is. */
export function readAmount(
  value: Value,
  settings: Settings,
  isUnit: (word: string) => boolean,
): number | Unreadable {
  if (typeof value !== 'string') {
    if (value.kind === 'number') return fromNumber(value);
    return new Unreadable(`The cell is formatted as a date (${value.text}), not a number.`);
  }
  if (/^\d{1,15}$/.test(value)) return Number(value);
  const [, before, number = '', after] = WITH_UNIT.exec(narrow(value.normalize())) ?? [];
  const units = [before, after].filter((unit) => unit !== undefined);
  const unknown = units.find((unit) => !isUnit(unit));
  if (unknown === undefined) return fromText(units.length > 0 ? number : value, settings.numberFormat);
  if (namesMultiplier(unknown)) {
    return new Unreadable(
      `${quote(value)} is not a number: ${quote(unknown)} changes the amount. Write it out in digits.`,
    );
  }
  return new Unreadable(
    `${quote(value)} is not a number: ${quote(unknown)} is not the row's currency. Write plain digits and name the ` +
      'currency in its own column, or pass --amount-unit if one of that unit is one point.',
  );
}

function fromNumber({ value, format }: NumberCell): number | Unreadable {
  const { type, code, literal, scale } = numberFormat(format);
  if (type === 'percent') return new Unreadable('The cell is formatted as a percentage, not a number.');
  // `0"만"` shows 5 as 5만. `0,"K"` divides what it shows, so there the value is the amount.
  if (literal !== '' && scale === 1 && (namesMultiplier(literal) || /\d/.test(literal))) {
    return new Unreadable(
      `The cell holds ${value} but shows ${quote(show(code, value))}. Write the amount out, and format it as a plain number.`,
    );
  }
  return whole(value, String(value));
}

function fromText(written: string, format: Settings['numberFormat']): number | Unreadable {
  const signed = narrow(written)
    .replace(/[^\S\n]/g, ' ')
    .replaceAll('’', "'");
  const sign = signed.startsWith('-') ? -1 : 1;
  const text = signed.replace(/^[+-]/, '');

  const exponent = EXPONENT.exec(text);
  if (exponent) {
    const [, first = '', decimals = '', power = ''] = exponent;
    // Excel rounds in two cases: its Scientific format keeps two decimals, and General five from 1E+11 on.
    if (decimals.length < Number(power) && (decimals.length === 2 || Number(power) >= 11)) {
      return new Unreadable(
        `${quote(written)} may have been rounded by a spreadsheet. Write out all its digits.`,
      );
    }
    return whole(sign * Number(`${first}.${decimals}e${power}`), written);
  }

  if (!format && /^[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    return new Unreadable(
      `${quote(written)} could be ${text.replace('.', '')} or ${Number(text)}. ` +
        'Pass --number-format 1.000 if points separate thousands, or --number-format 1,000 if commas do.',
    );
  }
  const parts =
    (format === '1.000' ? null : COMMA_GROUPS.exec(text)) ??
    (format === '1,000' ? null : POINT_GROUPS.exec(text));
  if (!parts) {
    return new Unreadable(
      `${quote(written)} is not a number${format ? ` in --number-format ${format}` : ''}.`,
    );
  }
  const [, digits = '', decimals = ''] = parts;
  if (!format && decimals && DOUBTFUL_ZEROS.test(text)) {
    const smaller = digits.replace(/\D/g, '');
    return new Unreadable(
      `${quote(written)} could be ${smaller}${decimals} or ${smaller}. Write it in plain digits, ` +
        `or pass --number-format ${text.includes(',') ? '1.000' : '1,000'} if the zeros are decimals.`,
    );
  }
  return /[1-9]/.test(decimals)
    ? fraction(written)
    : whole(sign * Number(digits.replace(/\D/g, '')), written);
}

function whole(amount: number, written: string): number | Unreadable {
  if (Number.isSafeInteger(amount)) return amount;
  return Math.abs(amount) > Number.MAX_SAFE_INTEGER
    ? new Unreadable(`${quote(written)} is too large.`)
    : fraction(written);
}

function fraction(written: string): Unreadable {
  return new Unreadable(`${quote(written)} is not a whole number.`);
}
