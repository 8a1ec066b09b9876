import { encodingExists } from 'iconv-lite';
import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { namesMultiplier } from './cells/unit';
import { type ChosenNames, columnCalled, COLUMNS, REQUIRED_COLUMNS } from './columns';
import { narrow } from './row';
import { FileError, quote } from './file-error';
import type { GrantFileOptions } from '../domain/file-options';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export interface DateFormat {
  order: DateOrder;
  /** Whether 27 may stand for 2027. */
  shortYears: boolean;
}

export interface Settings {
  columns: ChosenNames;
  /** In lower case. */
  amountUnit?: string;
  encoding?: string;
  delimiter?: string;
  sheet?: string;
  dateFormat?: DateFormat;
  zone?: Zone;
  dst?: 'earlier' | 'later';
  numberFormat?: '1,000' | '1.000';
  hiddenRows?: 'include' | 'skip';
  literalIds: boolean;
}

const DELIMITERS = new Map(Object.entries({ comma: ',', semicolon: ';', tab: '\t', '\\t': '\t', pipe: '|' }));

export function checkOptions(options: GrantFileOptions): Settings {
  return {
    columns: toChosenNames(options.column ?? []),
    amountUnit: check(
      '--amount-unit',
      options.amountUnit,
      'a word or sign that leaves the amount as it is, such as 원',
      toUnit,
    ),
    encoding: check(
      '--encoding',
      options.encoding,
      'an encoding such as utf-8, cp949 or windows-1252',
      toEncoding,
    ),
    delimiter: check('--delimiter', options.delimiter, 'one punctuation mark, or tab', toDelimiter),
    sheet: options.sheet,
    dateFormat: check(
      '--date-format',
      options.dateFormat,
      'a pattern such as DD/MM/YYYY, MM/DD/YYYY, DD/MM/YY or YY/MM/DD',
      toDateFormat,
    ),
    zone: check('--timezone', options.timezone, 'a time zone such as Asia/Seoul, UTC or +09:00', toZone),
    dst: oneOf('--dst', options.dst, ['earlier', 'later']),
    numberFormat: oneOf('--number-format', options.numberFormat, ['1,000', '1.000']),
    hiddenRows: oneOf('--hidden-rows', options.hiddenRows, ['include', 'skip']),
    literalIds: options.literalIds ?? false,
  };
}

function check<T>(
  flag: string,
  value: string | undefined,
  expected: string,
  convert: (value: string) => T | undefined,
): T | undefined {
  if (value === undefined) return undefined;
  const converted = convert(value);
  if (converted === undefined) throw new FileError(`${flag} must be ${expected}, not ${quote(value)}.`);
  return converted;
}

function oneOf<T extends string>(flag: string, value: string | undefined, choices: T[]): T | undefined {
  return check(flag, value, choices.join(' or '), (text) => choices.find((choice) => choice === text));
}

function toChosenNames(choices: string[]): ChosenNames {
  const chosen: ChosenNames = {};
  for (const choice of choices) {
    const [, key = '', name = ''] = /^([^=]*)=(.*)$/s.exec(choice) ?? [];
    const column = columnCalled(key);
    if (!column || (name.trim() === '' && REQUIRED_COLUMNS.some((required) => required === column))) {
      throw new FileError(
        `--column must be a column and its name in the file, such as user_id=회원번호, not ${quote(choice)}. ` +
          `The columns are ${COLUMNS.join(', ')}.`,
      );
    }
    if (column in chosen) throw new FileError(`--column must be given once for ${column}.`);
    if (name.trim() && Object.values(chosen).includes(name.trim())) {
      throw new FileError(`--column must be given once for ${quote(name)}.`);
    }
    chosen[column] = name.trim();
  }
  return chosen;
}

function toUnit(text: string): string | undefined {
  const unit = narrow(text.normalize()).trim().toLowerCase();
  return /^[\p{L}\p{Sc}]{1,16}$/u.test(unit) && !namesMultiplier(unit) ? unit : undefined;
}

function toEncoding(name: string): string | undefined {
  return encodingExists(name) && !/^(base64|hex)$/i.test(name) ? name.toLowerCase() : undefined;
}

function toDelimiter(text: string): string | undefined {
  return DELIMITERS.get(text.toLowerCase()) ?? (/^[^\p{L}\p{N}"\r\n]$/u.test(text) ? text : undefined);
}

function toDateFormat(pattern: string): DateFormat | undefined {
  // A time of day needs no pattern, so one that follows the date's is passed over.
  const date = pattern.toLowerCase().replace(/(\s+|'?t'?)h.*$/, '');
  const order = date.replace(/[-/.\s]/g, '').replace(/(.)\1+/g, '$1');
  if (order !== 'dmy' && order !== 'mdy' && order !== 'ymd') return undefined;
  return { order, shortYears: !date.includes('yyy') };
}

export function toZone(name: string): Zone | undefined {
  if (/^(utc|gmt|z)$/i.test(name)) return FixedOffsetZone.utcInstance;
  const offset = /^(?:utc|gmt)?([+-](?:0?\d|1[0-4]))(?::?([0-5]\d))?$/i.exec(name);
  if (offset) return FixedOffsetZone.parseSpecifier(`UTC${offset[1]}:${offset[2] ?? '00'}`);
  // Intl also takes abbreviations, with surprises: to it BST is Bangladesh.
  return name.includes('/') && IANAZone.isValidZone(name) ? IANAZone.create(name) : undefined;
}
