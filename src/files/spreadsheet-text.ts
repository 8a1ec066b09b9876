import { Info } from 'luxon';

/** What starts a formula or an error, after any spaces; and the apostrophe itself, so that removing one is exact. */
const ACTIVE_START = /^[\s'=+\-@#＝＋－＠]/u;
/** A spreadsheet that expects another separator ignores our quotes, and starts a cell after any of these. */
const ACTIVE_INSIDE = /[,;\t\r\n](?='|(?:[^\S\t\r\n]|")*[=+\-@＝＋－＠])/gu;
const TRUTH = /^(?:true|false|wahr|falsch|vrai|faux|verdadero|verdadeiro|falso)\s*$/i;

/** The letters that can be part of a number, a date or a time, in `1E5`, `Mar 1`, `3 PM` or `1월 2일`. */
let numberWords: Set<string> | undefined;

function listNumberWords(): Set<string> {
  const months = ['en', 'de', 'fr', 'es', 'pt', 'it', 'nl']
    .flatMap((locale) => [...Info.months('long', { locale }), ...Info.months('short', { locale })])
    .map((month) => month.toLowerCase().replace('.', ''));
  const marks = 'a p am pm e t z de sept mrz r kr 년 월 일 시 분 초 오전 오후 年 月 日 時 时 分 秒'.split(
    ' ',
  );
  return new Set([...months, ...marks]);
}

function mayBeConverted(text: string): boolean {
  if (!/\p{Nd}/u.test(text)) return TRUTH.test(text);
  const words = (numberWords ??= listNumberWords());
  for (const [word] of text.matchAll(/\p{L}+/gu)) if (!words.has(word.toLowerCase())) return false;
  return true;
}

/**
 * CSV has no types, and quotes do not stop a spreadsheet from running `=1+1` or reading `007` as 7. An apostrophe
 * in front does, and unlike `="007"` it is no formula itself.
 */
export function asSpreadsheetText(text: string): string {
  const marked = text.replace(ACTIVE_INSIDE, "$&'");
  return ACTIVE_START.test(text) || mayBeConverted(text) ? `'${marked}` : marked;
}

/** Undoes `asSpreadsheetText`. */
export function fromSpreadsheetText(text: string): string {
  return text.replace(/(^|[,;\t\r\n])'/g, '$1');
}

/** A spreadsheet keeps 15 digits of a number, and would round a longer one. */
export function asSpreadsheetNumber(value: number): string {
  return Math.abs(value) < 1e15 ? String(value) : `'${value}`;
}
