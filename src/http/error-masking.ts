import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import { classifyFailure } from '../db/failures';
import { RequestError, unavailable } from '../domain/errors';
import type { Logger } from '../runtime/log';

/**
 * Turns any error into what the caller may see, over HTTP and WebSocket alike. Our own errors and mistakes in the
 * request pass; everything else is logged and masked.
 */
export function presentError(error: unknown, requestId: string, log: Logger): GraphQLFormattedError {
  const { locations, path } = error instanceof GraphQLError ? error : ({} as Partial<GraphQLError>);
  const place = { ...(locations && { locations }), ...(path && { path }) };
  const cause = rootCause(error);

  // With no path, nothing has been executed: the document or its variables are at fault.
  if (
    error instanceof GraphQLError &&
    !path &&
    (cause instanceof GraphQLError || (cause instanceof RequestError && locations))
  ) {
    const code = cause instanceof RequestError ? cause.code : (error.extensions.code ?? 'BAD_USER_INPUT');
    return { message: withoutValue(error.message, cause.message), ...place, extensions: { code } };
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
