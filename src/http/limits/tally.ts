import type { RequestError } from '../../domain/errors';
import { LIMITS, overLimit, SMALL } from './limits';

const COUNTED = {
  fields: 'The answer has too many fields',
  answerBytes: 'The answer has too many bytes',
  errors: 'The answer has too many errors',
  readBytes: 'The request reads too many bytes from the database',
};

type Counted = keyof typeof COUNTED;

/** What one execution has produced and read so far. */
export class Tally {
  fields = 0;
  answerBytes = 0;
  errors = 0;
  readBytes = 0;
  lists = 0;

  get isSmall(): boolean {
    return (
      this.fields <= SMALL.fields &&
      this.answerBytes <= SMALL.answerBytes &&
      this.errors <= SMALL.errors &&
      this.readBytes <= SMALL.readBytes &&
      this.lists <= SMALL.lists
    );
  }

  /** The first count that is past this share of its limit. */
  past(share: number): Counted | undefined {
    if (this.fields > share * LIMITS.fields) return 'fields';
    if (this.answerBytes > share * LIMITS.answerBytes) return 'answerBytes';
    if (this.errors > share * LIMITS.errors) return 'errors';
    return this.readBytes > share * LIMITS.readBytes ? 'readBytes' : undefined;
  }
}

export function tooMuch(counted: Counted, preface = ''): RequestError {
  return overLimit(counted, preface + COUNTED[counted]);
}
