import { CombinedGraphQLErrors, ServerError } from '@apollo/client';
import type { FormattedExecutionResult } from 'graphql';
import { words } from '../language/words';

const TRANSIENT_CODES = ['UNAVAILABLE', 'INTERNAL_SERVER_ERROR', 'RATE_LIMITED'];

export interface Failure {
  /** The API's `extensions.code`. Absent if no answer came from the API. */
  code?: string;
  message: string;
  /** The request may or may not have been applied, and sending it again may succeed. */
  transient: boolean;
  retryAfterMs?: number;
}

/** A request that the API answered, and declined: a payload's `userErrors`, or an item's outcome. */
export class Refusal extends Error {}

export function describeFailure(error: unknown): Failure {
  if (error instanceof Refusal) return { message: error.message, transient: false };
  const [first] = errorsIn(error) ?? [];
  if (!first) return { message: words.unreachable, transient: true };
  const { code, retryAfterMs } = (first.extensions ?? {}) as Partial<Failure>;
  const message = words.failure(code, first.message);
  return { code, message, transient: TRANSIENT_CODES.includes(code ?? ''), retryAfterMs };
}

/** Returns a payload that has no `userErrors`, and throws them otherwise. */
export function accepted<Payload extends { userErrors: { message: string }[] }>(
  payload: Payload | null | undefined,
): Payload {
  if (payload?.userErrors.length === 0) return payload;
  throw new Refusal(payload?.userErrors.map(({ message }) => message).join(' '));
}

function errorsIn(error: unknown): FormattedExecutionResult['errors'] {
  if (CombinedGraphQLErrors.is(error)) return error.errors;
  if (!ServerError.is(error)) return undefined;
  // With an error status, the API still answers in GraphQL's shape. A proxy in front of it does not.
  try {
    return (JSON.parse(error.bodyText) as FormattedExecutionResult).errors;
  } catch {
    return undefined;
  }
}
