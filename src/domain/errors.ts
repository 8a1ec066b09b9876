export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'IDEMPOTENCY_KEY_REUSED'
  | 'RATE_LIMITED'
  | 'UNAVAILABLE';

/** An error meant for the caller. Its message is sent as it is; every other error is masked. */
export class RequestError extends Error {
  override readonly name = 'RequestError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Readonly<Record<string, unknown>> = {},
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** `problem` continues a sentence that starts with the field's name. */
export function badInput(field: string, problem: string): RequestError {
  return new RequestError('BAD_USER_INPUT', `${field} ${problem}.`, { field });
}

export function forbidden(message: string): RequestError {
  return new RequestError('FORBIDDEN', message);
}

export function userDeleted(): RequestError {
  return forbidden('This user has been deleted.');
}

export function unavailable(message: string, cause?: unknown): RequestError {
  return new RequestError('UNAVAILABLE', message, {}, { cause });
}

/** A well-formed request that a business rule refused. It is returned as data, not thrown. */
export interface Refusal {
  code: string;
  message: string;
  field?: string[];
}

/** `path` leads from the mutation's input to the field at fault. */
export function refusal(code: string, message: string, ...path: (string | number)[]): Refusal {
  return { code, message, field: ['input', ...path.map(String)] };
}

export function notFound(what: string, ...path: (string | number)[]): Refusal {
  return refusal('NOT_FOUND', `There is no such ${what}.`, ...path);
}

/** Something that the operator must put right. The command prints its message alone and exits with 1. */
export class OperatorError extends Error {
  override readonly name = 'OperatorError';
}
