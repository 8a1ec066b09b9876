import { GraphQLID, GraphQLScalarType, Kind } from 'graphql';
import { GraphQLJSON } from 'graphql-scalars';
import { z } from 'zod';
import { RequestError } from '../domain/errors';
import { timeProblem } from '../services/input-rules';

const rfc3339 = z.iso.datetime({ offset: true });

function parseTime(value: unknown): Date {
  const text = typeof value === 'string' ? value.toUpperCase() : '';
  if (!rfc3339.safeParse(text).success) {
    const message =
      'A DateTime must be a real date and time with an offset, such as 2027-01-05T09:00:00+09:00.';
    throw new RequestError('BAD_USER_INPUT', message);
  }
  const time = new Date(text);
  const problem = timeProblem(time);
  if (problem) throw new RequestError('BAD_USER_INPUT', `A DateTime ${problem}.`);
  return time;
}

export const DateTime = new GraphQLScalarType<Date, string>({
  name: 'DateTime',
  description: 'RFC 3339 with an offset on input; UTC on output. Kept to the millisecond.',
  specifiedByURL: 'https://www.rfc-editor.org/rfc/rfc3339#section-5.6',
  serialize: (value) => (value as Date).toISOString(),
  parseValue: parseTime,
  parseLiteral: (node) => parseTime(node.kind === Kind.STRING ? node.value : undefined),
});

function toPoints(value: unknown): number {
  if (Number.isSafeInteger(value)) return value as number;
  throw new RequestError('BAD_USER_INPUT', 'Points must be a whole number no larger than 2^53 - 1.');
}

export const Points = new GraphQLScalarType<number, number>({
  name: 'Points',
  description: 'A whole number of points as a JSON number, exact up to 2^53 - 1.',
  serialize(value) {
    if (Number.isSafeInteger(value)) return value as number;
    throw new RangeError('A number of points cannot be written exactly.');
  },
  parseValue: toPoints,
  parseLiteral: (node) => toPoints(node.kind === Kind.INT ? Number(node.value) : undefined),
});

/** A number that would lose digits arrives as Infinity. No recursion, as the value may be nested to any depth. */
function checkNumbers(json: unknown): unknown {
  for (const unchecked = [json]; unchecked.length > 0;) {
    const value = unchecked.pop();
    if (typeof value === 'number' && !Number.isFinite(value)) throw inexactNumber();
    if (typeof value === 'object' && value !== null)
      for (const part of Object.values(value)) unchecked.push(part);
  }
  return json;
}

export function inexactNumber(): RequestError {
  return new RequestError(
    'BAD_USER_INPUT',
    'A number has more digits than can be kept. Send it as a string.',
  );
}

export const Json = new GraphQLScalarType({
  ...GraphQLJSON.toConfig(),
  description: 'Any JSON value.',
  parseValue: checkNumbers,
  specifiedByURL: 'https://www.rfc-editor.org/rfc/rfc8259',
  extensions: {},
});

// The built-in ID takes any whole number, but one past 2^53 - 1 may have been rounded by the client or on the way, and
// would then name another user. A schema cannot have an ID of its own beside it, so the built-in one is changed.
const parseId = GraphQLID.parseValue;
GraphQLID.parseValue = (value) => {
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return parseId(value);
  const message = 'An ID that is a number must be whole and no larger than 2^53 - 1. Send it as a string.';
  throw new RequestError('BAD_USER_INPUT', message);
};
