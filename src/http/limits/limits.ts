import { RequestError } from '../../domain/errors';

export const MIB = 1024 * 1024;

/** What one request may ask for. */
export const LIMITS = {
  bodyBytes: MIB,
  /** Room for 1,000 rewards with full metadata. */
  serviceBodyBytes: 8 * MIB,
  /** Variables are checked value by value, in one stretch. An end user's largest real request has some 2,000. */
  bodyValues: 10_000,
  tokens: 30_000,
  /** The parser keeps every comment in memory, and does not count them as tokens. */
  lines: 30_000,
  /** As written. Validation compares fields in pairs, so its time grows with the square of this. */
  selections: 1000,
  /** With fragments spread out. */
  spreadSelections: 5000,
  depth: 20,
  aliases: 100,
  mutations: 20,
  cost: 250_000,

  // These four are counted while the request runs.
  fields: 250_000,
  answerBytes: 16 * MIB,
  /** Room for a few forbidden fields on each reward of the largest claim. */
  errors: 5000,
  readBytes: 64 * MIB,

  socketOperations: 20,
  /** For each end user, over all their connections. */
  subscriptions: 20,
  /** A subscription's document stays in memory, at up to 200 times the size of its text. */
  subscriptionBytes: 32 * 1024,
  sockets: 100,
};

/** A request within all of these is small: it costs its caller no time, and does not wait for their large ones. */
export const SMALL = {
  bodyBytes: 16 * 1024,
  selections: 200,
  fields: 5000,
  answerBytes: MIB,
  errors: 100,
  readBytes: MIB,
  /** Lists and counts, each of which may read all that a user has. */
  lists: 6,
};

/** graphql-js quotes the whole variable in each of its errors. */
export const EXECUTION_OPTIONS = { maxCoercionErrors: 10 };

export function overLimit(limit: keyof typeof LIMITS, what: string): RequestError {
  return new RequestError('BAD_USER_INPUT', `${what}: the limit is ${LIMITS[limit]}.`, {
    limit,
    max: LIMITS[limit],
  });
}

export function rateLimited(message: string, retryAfterMs: number): RequestError {
  return new RequestError('RATE_LIMITED', message, { retryAfterMs: Math.max(1, Math.ceil(retryAfterMs)) });
}
