import { ApolloClient, ApolloLink, HttpLink } from '@apollo/client';
import { ErrorLink } from '@apollo/client/link/error';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { OperationTypeNode } from 'graphql';
import { type Client, createClient } from 'graphql-ws';
import { words } from '../language/words';
import { createCache } from './cache';
import { describeFailure } from './failure';
import { retryLink } from './retry-link';
import { GRAPHQL_URL, SOCKET_URL } from './urls';

const TOKEN_REFUSED = 4403;
const LONGEST_RECONNECT_MS = 15_000;

export interface Api {
  client: ApolloClient;
  /** It opens with the first subscription, and reconnects for as long as there is one. */
  socket: Client;
  authorization: string;
}

/** `onRejected` is told why the server no longer accepts the token. */
export function connect(token: string, onRejected: (reason: string) => void): Api {
  const authorization = `Bearer ${token}`;

  const socket = createClient({
    url: SOCKET_URL,
    connectionParams: { authorization },
    retryAttempts: Infinity,
    shouldRetry: () => true,
    retryWait(retries) {
      const wait = Math.min(1000 * 2 ** retries, LONGEST_RECONNECT_MS) * (0.5 + Math.random() / 2);
      return new Promise((resolve) => setTimeout(resolve, wait));
    },
  });
  socket.on('closed', (event) => {
    if (event instanceof CloseEvent && event.code === TOKEN_REFUSED) {
      onRejected(words.failure('UNAUTHENTICATED', event.reason));
    }
  });

  const watchToken = new ErrorLink(({ error }) => {
    const { code, message } = describeFailure(error);
    if (code === 'UNAUTHENTICATED') onRejected(message);
  });

  const link = ApolloLink.split(
    ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
    new GraphQLWsLink(socket),
    ApolloLink.from([watchToken, retryLink, new HttpLink({ uri: GRAPHQL_URL, headers: { authorization } })]),
  );
  // A refetch must not settle for a request that was sent before the change which it is meant to find.
  const client = new ApolloClient({ link, cache: createCache(), queryDeduplication: false });
  return { client, socket, authorization };
}
