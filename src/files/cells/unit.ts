import { FileError, quote } from '../file-error';
import type { TableRow } from '../row';

const POINT_WORDS = /^(?:p|pts?|points?|포인트|점|ポイント|积分|punkte?|puntos?|pontos?)$/;
const MULTIPLIER =
  /[십백천만억千万萬億亿%‰]|(?<!\p{L})(?:k|m|mn|mio|bn|tsd|(?:hundred|thousand|million|billion)s?|cents?)(?!\p{L})|(?<!\d)0{2,}|[x×]\s?10/iu;
const SCALE_IN_NAME =
  /(?<!\p{L})(?:[십백천만억]+(?:원|포인트|점|p)?(?:단위)?|[千万億]円?|(?:hundred|thousand|million|billion)s|cents)(?!\p{L})/iu;
const UNIT_NOTE =
  /단위\s?[:：은는]?\s?(?:[십백천만억]|1,?000)|[십백천만억]\s?(?:원|포인트|점|p)\s?단위(?:입니다|임|\)|$)|単位\s?[:：]?\s?[千万億]|\b(?:in|units?:) (?:thousand|million)s?\b/i;

/** Whether one of this unit is one of the row's currency. Money is not, since a point need not be worth 1 of it. */
export function isPlainUnit(unit: string, currency: string, declared: string | undefined): boolean {
  const [word, code] = [unit.toLowerCase().replace(/\.$/, ''), currency.toLowerCase()];
  if (word === declared || word === code || `${word}s` === code) return true;
  return POINT_WORDS.test(word) && /point/.test(code);
}

/** Whether a text that goes with a number makes it another number, as `만`, `K` and `%` do. */
export function namesMultiplier(text: string): boolean {
  return MULTIPLIER.test(text);
}

/** The same for a column's name. Outside brackets only a whole word counts, since `추천` has `천` in it. */
export function headsScaledAmounts(name: string): boolean {
  return namesMultiplier(/[([].*/.exec(name)?.[0] ?? '') || SCALE_IN_NAME.test(name.normalize());
}

/** A note such as `(단위: 천원)`, above or below a table, changes every amount in it. */
export function checkUnitNote(row: number, cells: TableRow['cells']): void {
  const note = cells.find((cell) => typeof cell === 'string' && UNIT_NOTE.test(cell));
  if (typeof note !== 'string') return;
  throw new FileError(
    `Row ${row}: ${quote(note)} gives a unit that changes the amounts. Write them out in full, and remove it.`,
  );
}
