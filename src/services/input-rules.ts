import { badInput } from '../domain/errors';

export const MAX_AMOUNT = 1e12;
export const MAX_USER_ID_BYTES = 128;

/** In characters. */
export const MAX_LENGTH = {
  name: 200,
  email: 254,
  phone: 32,
  title: 200,
  reference: 200,
  key: 200,
  note: 500,
};

/** What is wrong with a value, worded to follow its field's name; nothing when it is fine. */
export type Problem = string | undefined;

/** Throws BAD_USER_INPUT if there is a problem. */
export function check(field: string, problem: Problem): void {
  if (problem) throw badInput(field, problem);
}

/** Like the other rules for optional values, it lets null and undefined pass. */
export function textProblem(text: string | null | undefined, maxLength: number): Problem {
  if (text == null) return undefined;
  // Neither would come back from the database as it was sent.
  if (text.includes('\0') || !text.isWellFormed()) return 'must not contain NUL or half of a surrogate pair';
  const tooLong = text.length > maxLength && (text.length > 2 * maxLength || [...text].length > maxLength);
  return tooLong ? `must be at most ${maxLength} characters long` : undefined;
}

export function filledTextProblem(text: string | null | undefined, maxLength: number): Problem {
  return text?.trim() === '' ? 'must not be empty' : textProblem(text, maxLength);
}

export function userIdProblem(id: string): Problem {
  const fits = id !== '' && Buffer.byteLength(id) <= MAX_USER_ID_BYTES;
  return fits ? textProblem(id, MAX_USER_ID_BYTES) : `must be 1 to ${MAX_USER_ID_BYTES} bytes long`;
}

export function amountProblem(amount: number): Problem {
  const fits = Number.isInteger(amount) && amount >= 1 && amount <= MAX_AMOUNT;
  return fits ? undefined : `must be a whole number from 1 to ${MAX_AMOUNT}`;
}

export function currencyProblem(currency: string | null | undefined, known: readonly string[]): Problem {
  return currency == null || known.includes(currency) ? undefined : `must be one of ${known.join(', ')}`;
}

export function rewardTypeProblem(type: string | null | undefined): Problem {
  const fits = type == null || /^[A-Z][A-Z0-9_]{0,31}$/.test(type);
  return fits
    ? undefined
    : 'must be an upper-case code of up to 32 letters, digits and underscores, such as LEVEL_UP';
}

/** From 1970 to 9999, which every database stores. */
export function timeProblem(time: Date | null | undefined): Problem {
  const fits = time == null || (time.getTime() >= 0 && time.getUTCFullYear() <= 9999);
  return fits ? undefined : 'must be in the years 1970 to 9999';
}

export function listProblem(list: readonly unknown[], maxItems: number): Problem {
  return list.length >= 1 && list.length <= maxItems
    ? undefined
    : `must hold 1 to ${maxItems} items, not ${list.length}`;
}

export function idListProblem(ids: readonly string[], maxItems: number): Problem {
  const problem = listProblem(ids, maxItems);
  if (problem || new Set(ids).size === ids.length) return problem;
  const repeat = ids.findIndex((id, index) => ids.indexOf(id) < index);
  return `must not hold an id twice, but item ${repeat} repeats item ${ids.indexOf(ids[repeat] as string)}`;
}
