import { isPercentFormat } from 'numfmt';
import { quote } from '../file-error';
import type { Settings } from '../options';
import { narrow, Unreadable, type Value } from '../row';

const COMMA_GROUPS =
  /^(\d+|[1-9]\d{0,2}(?:(?:,\d{3})+|(?:[ ']\d{3})+)|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/;
const POINT_GROUPS = /^(\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[ ']\d{3})+))(?:,(\d+))?$/;
/** Zeros that may be thousands with a mark missing or misplaced. Databases write `100.0000`, so that is decimal. */
const DOUBTFUL_ZEROS = /^[1-9][\d ']*(?:,0{3,}|\.000)$/;
const EXPONENT = /^(\d)(?:[.,](\d+))?e\+?(\d+)$/i;

export function readAmount(value: Value, format: Settings['numberFormat']): number | Unreadable {
  if (typeof value === 'string') return /^\d{1,15}$/.test(value) ? Number(value) : fromText(value, format);
  if (value.kind === 'date')
    return new Unreadable(`The cell is formatted as a date (${value.text}), not a number.`);
  if (isPercentFormat(value.format))
    return new Unreadable('The cell is formatted as a percentage, not a number.');
  return whole(value.value, String(value.value));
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
