import { GraphQLError, type GraphQLFormattedError, type SourceLocation } from 'graphql';
import { classifyFailure } from '../db/failures';
import { RequestError, unavailable } from '../domain/errors';
import type { Logger } from '../runtime/log';

/** graphql-js quotes names and values from the request whole, and can quote one in each of a hundred errors. */
const MAX_MESSAGE_LENGTH = 1000;

/** One failed statement can fail thousands of fields. Its error is logged once. */
export function presentErrors(
  errors: readonly GraphQLError[],
  requestId: string,
  log: Logger,
): GraphQLFormattedError[] {
  const byCause = new Map<unknown, GraphQLFormattedError>();
  return errors.map((error) => {
    const cause = error.path ? rootCause(error) : error;
    const first = byCause.get(cause);
    if (first) return { ...first, ...placeOf(error) };
    const presented = presentError(error, requestId, log);
    byCause.set(cause, presented);
    return presented;
  });
}

/**
 * Turns any error into what the caller may see, over HTTP and WebSocket alike. Our own errors and mistakes in the
 * request pass; everything else is logged and masked.
 */
export function presentError(error: unknown, requestId: string, log: Logger): GraphQLFormattedError {
  const place = error instanceof GraphQLError ? placeOf(error) : {};
  const { locations, path } = place;
  const cause = rootCause(error);

  // With no path, nothing has been executed: the document or its variables are at fault.
  if (
    error instanceof GraphQLError &&
    !path &&
    (cause instanceof GraphQLError || (cause instanceof RequestError && locations))
  ) {
    const code = cause instanceof RequestError ? cause.code : (error.extensions.code ?? 'BAD_USER_INPUT');
    return { message: shorten(withoutValue(error.message, cause.message)), ...place, extensions: { code } };
  }

  const known = cause instanceof RequestError ? cause : classifyFailure(cause) && databaseTrouble(cause);
  if (!known) {
    log.error({ err: cause, requestId, path }, 'A request failed');
    const message = `Something went wrong. The server's log has more under the request id ${requestId}.`;
    return { message, ...place, extensions: { code: 'INTERNAL_SERVER_ERROR', requestId } };
  }
  if (known.code === 'UNAVAILABLE')
    log.warn({ err: known, requestId, path }, 'A request could not be served');
  return { message: known.message, ...place, extensions: { code: known.code, ...known.details } };
}

/** The locations come from the tokens, because `forgetText` leaves graphql-js nothing to work them out from. */
function placeOf({
  nodes,
  locations: given,
  path,
}: GraphQLError): Pick<GraphQLFormattedError, 'locations' | 'path'> {
  const starts = nodes?.flatMap(({ loc }) => loc?.startToken ?? []);
  const locations = starts?.map(({ line, column }): SourceLocation => ({ line, column })) ?? given;
  return { ...(locations && { locations }), ...(path && { path }) };
}

function shorten(message: string): string {
  return message.length > MAX_MESSAGE_LENGTH
    ? `${message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed()}...`
    : message;
}

function rootCause(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? rootCause(error.originalError) : error;
}

function databaseTrouble(cause: unknown): RequestError {
  return unavailable(
    'The database is busy or unreachable. Try again shortly, with the same idempotency key.',
    cause,
  );
}

/** graphql-js quotes a bad variable whole, and that may hold a name, an email or a phone number. */
function withoutValue(message: string, reason: string): string {
  const variable = /^Variable "\$\w+"(?= got invalid value )/.exec(message)?.[0];
  if (!variable) return message;
  const at = message.match(/ at "[\w.[\]]+"(?=; )/g)?.at(-1) ?? '';
  return `${variable} is not valid${at}: ${reason.replace(/(cannot represent [^:]*):.*/s, '$1.')}`;
}
