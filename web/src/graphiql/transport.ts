import { createTransport, type SubscriptionClient, type Transport } from '@graphiql/toolkit';
import { createClient } from 'graphql-ws';
import { GRAPHQL_URL, SOCKET_URL } from '../api/urls';

/** Sends queries and mutations over HTTP, and each subscription over a socket of its own. */
export const transport: Transport = {
  url: GRAPHQL_URL,
  method: 'POST',
  supportedMethods: ['POST'],
  // A socket is authenticated once, when it opens, so it cannot be shared by tabs with different headers.
  send: (request) =>
    createTransport({
      url: GRAPHQL_URL,
      supportedMethods: ['POST'],
      enableIncrementalDelivery: false,
      subscriptionClient: socketClient(new Headers(request.headers).get('authorization')),
    }).send(request),
};

function socketClient(authorization: string | null): SubscriptionClient {
  return {
    iterate(payload) {
      const results = createClient({
        url: SOCKET_URL,
        connectionParams: authorization ? { authorization } : {},
        retryAttempts: 0,
      }).iterate<Record<string, unknown>, Record<string, unknown>>(payload);
      const next = results.next.bind(results);
      return Object.assign(results, { next: () => next().catch(explainClose) });
    },
  };
}

/** graphql-ws rejects with the socket's own event, which GraphiQL would print as `{ "isTrusted": true }`. */
function explainClose(cause: unknown): never {
  if (!(cause instanceof Event)) throw cause;
  const error = new Error(
    cause instanceof CloseEvent
      ? `The connection closed with code ${cause.code}: ${cause.reason || 'no reason given'}`
      : `Could not open a WebSocket to ${SOCKET_URL}.`,
  );
  // GraphiQL prints the stack too, and it names only minified code.
  delete error.stack;
  throw error;
}
