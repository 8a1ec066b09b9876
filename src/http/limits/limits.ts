import { RequestError } from '../../domain/errors';

/** What one request may ask for. */
export const LIMITS = {
  bodyBytes: 1024 * 1024,
  /** Room for 1,000 rewards with full metadata. */
  serviceBodyBytes: 8 * 1024 * 1024,
  tokens: 30_000,
  /** As written. Validation compares fields in pairs, so its time grows with the square of this. */
  selections: 1000,
  /** With fragments spread out. */
  spreadSelections: 5000,
  depth: 20,
  aliases: 100,
  mutations: 20,
  cost: 250_000,
};

export function overLimit(limit: keyof typeof LIMITS, what: string): RequestError {
  return new RequestError('BAD_USER_INPUT', `${what}: the limit is ${LIMITS[limit]}.`, {
    limit,
    max: LIMITS[limit],
  });
}
