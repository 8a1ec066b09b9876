import { type Client as SocketClient, createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import type { Client, Json } from '../../support/client';
import { until } from '../../support/until';

export const INBOX = 'subscription { inboxChanged { type user { id claimableCount wallet { balance } } } }';

const open: Socket[] = [];

export function closeSockets() {
  for (const socket of open.splice(0)) socket.client.terminate();
}

export function socketUrl(url: string) {
  return `${url.replace('http', 'ws')}/graphql`;
}

/** A graphql-ws client that does not reconnect. */
export class Socket {
  readonly client: SocketClient;
  closed?: { code: number; reason: string };

  constructor({ url, token }: Client, tokenIn: 'params' | 'header' = 'params') {
    const credentials = token ? { authorization: `Bearer ${token}` } : {};
    this.client = createClient({
      url: socketUrl(url),
      connectionParams: tokenIn === 'params' ? credentials : undefined,
      webSocketImpl: class extends WebSocket {
        constructor(address: string, protocol: string) {
          super(address, protocol, { headers: tokenIn === 'header' ? credentials : {} });
        }
      },
      lazy: false,
      retryAttempts: 0,
      onNonLazyError: () => undefined,
      on: { closed: (event: Json) => void (this.closed = { code: event.code, reason: event.reason }) },
    });
    open.push(this);
  }

  start(query: string, variables?: Json) {
    const operation = { results: [] as Json[], errors: undefined as Json, done: false, stop: () => {} };
    operation.stop = this.client.subscribe(
      { query, variables },
      {
        next: (result) => void operation.results.push(result),
        error: (errors) => void Object.assign(operation, { errors, done: true }),
        complete: () => void (operation.done = true),
      },
    );
    return operation;
  }

  /** The one answer, whichever kind of message brings it. */
  async ask(query: string, variables?: Json): Promise<Json> {
    const operation = this.start(query, variables);
    await until(() => operation.done);
    return operation.results[0] ?? { errors: operation.errors };
  }

  /** Resolves once the server has the subscription. The protocol does not say when, but a later query takes longer. */
  async watchInbox() {
    const operation = this.start(INBOX);
    await this.ask('{ viewer { id } }');
    await this.ask('{ viewer { id } }');
    return Object.assign(operation, {
      async changes(count: number) {
        await until(() => operation.results.length >= count);
        return operation.results.map((result) => result.data.inboxChanged);
      },
    });
  }
}
