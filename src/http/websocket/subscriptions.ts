import { randomUUID } from 'node:crypto';
import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import { handleProtocols, makeServer } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import { presentErrors } from '../error-masking';
import type { Gateway } from '../gateway';
import { LIMITS } from '../limits/limits';
import { meterSchema } from '../limits/metered-schema';
import { Starts } from '../limits/starts';
import { UserQuota } from '../limits/user-quota';
import { subscribeMetered } from './metered-subscription';
import { executeOperation, prepareOperation } from './socket-operation';
import { SocketPeer } from './socket-peer';

/** Past this many connections whose token has yet to be accepted, each new one takes the place of the oldest. */
export const MAX_UNKNOWN_PEERS = 1000;

/** Serves graphql-ws at /graphql: subscriptions, and queries and mutations too. */
export function serveSubscriptions(server: FastifyInstance, gateway: Gateway): void {
  const { feed, log } = gateway.app;
  const peers = new Set<SocketPeer>();
  const unknown = new Set<SocketPeer>();
  const upgrades = new Starts({ givesWay: false });
  const running = new Set<Promise<unknown>>();
  const socketsOfUser = new UserQuota('sockets', 'This user has too many WebSockets open');
  const subscriptionsOfUser = new UserQuota('subscriptions', 'This user has too many subscriptions open');
  const sockets = new WebSocketServer({
    noServer: true,
    maxPayload: LIMITS.serviceBodyBytes,
    handleProtocols,
    // The peer answers pings itself, to count the answers that are not read.
    autoPong: false,
  });
  meterSchema(gateway.schema);

  function track<Result>(work: Promise<Result>): Promise<Result> {
    running.add(work);
    return work.finally(() => running.delete(work));
  }

  const protocol = makeServer<{ authorization?: unknown }, SocketPeer>({
    onConnect: ({ extra: peer, connectionParams }) =>
      peer.authenticate(connectionParams, (actor) => {
        const leave = socketsOfUser.take(actor);
        unknown.delete(peer);
        return leave;
      }),
    onSubscribe: ({ extra: peer, subscriptions }, _id, request) =>
      track(prepareOperation(gateway, peer, request, Object.keys(subscriptions).length)),
    execute: (args) => track(executeOperation(args)),
    subscribe: (args) => subscribeMetered(gateway, subscriptionsOfUser, args),
    onNext: ({ extra: peer }, _id, _request, _args, { errors, ...result }) =>
      errors ? { ...result, errors: presentErrors(errors, peer.id, log) } : result,
    onError: ({ extra: peer }, _id, _request, errors) => presentErrors(errors, peer.id, log),
  });

  function upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const peer = new SocketPeer(randomUUID(), socket, stream, request.headers.authorization, gateway);
      const closed = protocol.opened(peer, peer);
      // One with another subprotocol has been told to close, and must still be read at a stranger's pace.
      if (!peer.takesWork) peer.onMessage(() => Promise.resolve());
      peers.add(peer);
      unknown.add(peer);
      const [oldest = peer] = unknown;
      if (unknown.size > MAX_UNKNOWN_PEERS && unknown.delete(oldest)) oldest.drop();
      socket.once('close', () => {
        peers.delete(peer);
        unknown.delete(peer);
        void closed();
      });
    });
  }

  server.server.on('upgrade', (request: IncomingMessage, stream: Duplex, head: Buffer) => {
    const ours =
      request.headers.upgrade?.toLowerCase() === 'websocket' && request.url?.split('?')[0] === '/graphql';
    if (!ours) return declineUpgrade(server.server, request, stream, head);
    const crowded = upgrades.take();
    if (!crowded) return upgrade(request, stream, head);
    // Node has stopped listening for its errors, and ws has yet to.
    stream.on('error', () => undefined);
    void crowded.then(() => upgrade(request, stream, head));
  });

  server.addHook('onReady', () => feed.listen());
  server.addHook('preClose', async () => {
    sockets.close();
    for (const peer of peers) peer.stopReading();
    // A mutation that has begun is finished and answered, as over HTTP.
    do {
      await Promise.allSettled(running);
      await nextTurn();
    } while (running.size > 0);
    for (const peer of peers) peer.close(1001, 'The server is stopping.');
  });
}

/**
 * Once there is a listener, Node hands it every request with an Upgrade header, such as the `h2c` that Java's client
 * sends by default. Those are given back to the server without the header, to be answered as usual.
 */
function declineUpgrade(server: Server, request: IncomingMessage, stream: Duplex, head: Buffer): void {
  const { method, url, httpVersion, headersDistinct } = request;
  const headers = Object.entries(headersDistinct)
    .filter(([name]) => name !== 'upgrade')
    .flatMap(([name, values = []]) => values.map((value) => `${name}: ${value}\r\n`));
  const start = Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${headers.join('')}\r\n`, 'latin1');
  stream.unshift(Buffer.concat([start, head]));
  server.emit('connection', stream);
}
