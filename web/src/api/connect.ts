import { ApolloClient, ApolloLink, HttpLink } from '@apollo/client';
import { SetContextLink } from '@apollo/client/link/context';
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
  /** The value of the Authorization header. Ask for it just before each request: the token may be renewed. */
  authorization: () => Promise<string>;
}

/** `onRejected` is told why the server no longer accepts the token. */
export function connect(token: () => Promise<string>, onRejected: (reason: string) => void): Api {
  const authorization = async (): Promise<string> => `Bearer ${await token()}`;
  const headers = async (): Promise<{ authorization: string }> => ({ authorization: await authorization() });

  const socket = createClient({
    url: SOCKET_URL,
    connectionParams: headers,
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

  const sendToken = new SetContextLink(async () => ({ headers: await headers() }));

  const link = ApolloLink.split(
    ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
    new GraphQLWsLink(socket),
    ApolloLink.from([watchToken, retryLink, sendToken, new HttpLink({ uri: GRAPHQL_URL })]),
  );
  // A refetch must not settle for a request that was sent before the change which it is meant to find.
  const client = new ApolloClient({ link, cache: createCache(), queryDeduplication: false });
  return { client, socket, authorization };
}
