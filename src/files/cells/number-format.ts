import { LRUCache } from 'lru-cache';
import { format as applyFormat, getFormatInfo, isValidFormat, tokenize } from 'numfmt';
import { trim } from '../row';

export type NumberFormat = Pick<ReturnType<typeof getFormatInfo>, 'type' | 'maxDecimals' | 'scale'> & {
  code: string;
  grouped: boolean;
  /** The fixed text that it puts around a positive number, such as the U of `"U"000`. */
  literal: string;
  /** The same format with all of a whole number's digits, where General would turn to 1.2E+11. */
  inFull: string;
};

const LITERALS = new Set(['STRING', 'ESCAPED', 'CHAR']);
const parsed = new LRUCache<string, NumberFormat>({ max: 1000, memoMethod: parse });

/** A format that no spreadsheet could apply counts as General. */
export function numberFormat(code: string): NumberFormat {
  return parsed.memo(code);
}

function parse(written: string): NumberFormat {
  const code = isValidFormat(written) ? written : 'General';
  const { type, maxDecimals, scale, grouped } = getFormatInfo(code);
  const tokens = tokenize(code);
  const end = tokens.findIndex((token) => token.type === 'BREAK');
  const literals = tokens.slice(0, end < 0 ? undefined : end).filter((token) => LITERALS.has(token.type));
  return {
    code,
    type,
    maxDecimals,
    scale,
    grouped: Boolean(grouped),
    literal: literals.map((token) => String(token.value)).join(''),
    inFull: tokens.map((token) => (token.type === 'GENERAL' ? '0' : token.raw)).join(''),
  };
}

/** What a spreadsheet shows. It is empty if the format hides the value, or cannot show it. */
export function show(code: string, value: number | string): string {
  return trim(applyFormat(code, value, { throws: false, invalid: '', overflow: '', dateErrorNumber: false }));
}
