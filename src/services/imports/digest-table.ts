import { hash } from 'node:crypto';
import { FILE_LIMITS } from '../../files';

/** SHA-256, in hex, of the values as JSON. */
export function digestOf(...values: (string | number | null)[]): string {
  return hash('sha256', JSON.stringify(values));
}

const SLOTS = FILE_LIMITS.rows * 1.25;

/**
 * A map from digests to numbers, with room for one entry for each row of the largest file. A Map of that many
 * strings takes hundreds of megabytes; this takes 30 at most, and only the pages that are touched.
 *
 * 32 bits of a digest choose where to look and 64 others must match there, so the chance that any two rows of a
 * full file are taken for each other is about 10^-12.
 */
export class DigestTable {
  /** Three words a slot: two of the digest, and the value. */
  private readonly words = new Uint32Array(SLOTS * 3);

  /** Zero if there is none. */
  get(digest: string): number {
    return this.words[this.find(digest) + 2] as number;
  }

  /** The value must be above zero, which marks an empty slot. */
  set(digest: string, value: number): void {
    const at = this.find(digest);
    this.words[at] = wordOf(digest, 0);
    this.words[at + 1] = wordOf(digest, 1);
    this.words[at + 2] = value;
  }

  private find(digest: string): number {
    const { words } = this;
    const [first, second] = [wordOf(digest, 0), wordOf(digest, 1)];
    let at = (wordOf(digest, 2) % SLOTS) * 3;
    while (words[at + 2] !== 0 && (words[at] !== first || words[at + 1] !== second)) {
      at = (at + 3) % words.length;
    }
    return at;
  }
}

export function wordOf(digest: string, index: number): number {
  let word = 0;
  // Several times faster than parseInt, and this runs twenty times a row.
  for (let at = index * 8; at < index * 8 + 8; at++) {
    const code = digest.charCodeAt(at);
    word = word * 16 + (code > 57 ? code - 87 : code - 48);
  }
  return word;
}
