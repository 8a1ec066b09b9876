import { type Actor, hasRole, Role } from '../domain/actor';
import { RequestError } from '../domain/errors';
import { INEXACT, losesDigits } from './exact-numbers';
import { LIMITS, overLimit } from './limits/limits';

const NUMBER_CHARACTERS = /[-+.\deE]+/y;
/** A double holds any whole number this short. */
const SHORT_INTEGER = /^-?\d{1,15}$/;

export function maxBodyBytes(actor: Actor | undefined): number {
  return isBackend(actor) ? LIMITS.serviceBodyBytes : LIMITS.bodyBytes;
}

export function tooManyBytes(what: string, max: number): RequestError {
  const message = `${what} has too many bytes: the limit is ${max}.`;
  return new RequestError('BAD_USER_INPUT', message, { limit: 'bodyBytes', max });
}

/**
 * Makes a client's JSON fit for JSON.parse, which would round numbers without a word. Each number that would lose
 * digits becomes Infinity, so that the scalar which gets it refuses it by its variable's name. It also refuses a text
 * with too many values. Whatever else is wrong with the text stays wrong.
 */
export function screenJson(text: string, actor: Actor | undefined): string {
  const maxValues = isBackend(actor) ? Infinity : LIMITS.bodyValues;
  let values = 0;
  let numbers = 0;
  let screened = '';
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const character = text[at] as string;
    if (character === '"') {
      at = closingQuote(text, at);
    } else if (character === ',' || character === '[' || character === '{') {
      if (++values > maxValues) throw overLimit('bodyValues', 'The request has too many JSON values');
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      NUMBER_CHARACTERS.lastIndex = at;
      const [number = character] = NUMBER_CHARACTERS.exec(text) ?? [];
      if (!SHORT_INTEGER.test(number) && losesDigits(number)) {
        screened += text.slice(copied, at) + INEXACT;
        copied = at + number.length;
      }
      at += number.length - 1;
      // In JSON, a comma or a bracket comes before each number. With more numbers than those, the text is no request,
      // and the scan can stop.
      if (++numbers > values) break;
    }
  }
  return screened + text.slice(copied);
}

function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text[at - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

function isBackend(actor: Actor | undefined): boolean {
  return actor !== undefined && hasRole(actor, Role.Service);
}
