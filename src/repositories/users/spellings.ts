import { compareBytes } from '../compare-bytes';

/** Letters that match each other, though changing the case of one does not give them all. */
const SAME_LETTERS = ['Iiİı', 'Σςσ', 'ßẞ'];

/**
 * The spellings of `term` that some value in an index starts with, in the index's order: `KIM`, `Kim` and `kim`, if
 * all three occur. `firstFrom` gives the index's least value that is not before its argument.
 *
 * A term of 20 letters has a million spellings, but they are tried in order, and each value that is read rules out all
 * the spellings before it. That takes about one read for each letter of each spelling that does occur.
 */
export function spellingsOf(
  term: string,
  firstFrom: (text: string) => Promise<string | undefined>,
): AsyncGenerator<string> {
  const letters = [...term.normalize('NFC')].map(formsOf);
  let value: string | undefined = '';

  async function* extend(stem: string, length: number): AsyncGenerator<string> {
    if (value !== undefined && compareBytes(value, stem) < 0) value = await firstFrom(stem);
    if (!value?.startsWith(stem)) return;
    const forms = letters[length];
    if (!forms) yield stem;
    else for (const form of forms) yield* extend(stem + form, length + 1);
  }
  return extend('', 0);
}

/** A letter in each case, both composed and decomposed, as macOS writes `é` and `김`. They come in order. */
function formsOf(letter: string): string[] {
  const upper = letter.toUpperCase();
  const same = SAME_LETTERS.find((group) => group.includes(letter)) ?? '';
  const cases = [letter, letter.toLowerCase(), upper, upper.toLowerCase(), ...same];
  const forms = [...new Set(cases.flatMap((form) => [form, form.normalize('NFD')]))];
  // If one form began with another, a value would be found under both.
  return forms
    .filter((form) => !forms.some((other) => other !== form && form.startsWith(other)))
    .sort(compareBytes);
}
