import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { noteConnection } from './arrivals';
import { LIMITS } from './limits';

const MAX_CONNECTIONS = 5000;
/** Node starts on every request that a connection has sent ahead, and one read can hold thousands. */
const MAX_PIPELINED = { each: 32, inAll: 1000 };

interface Connection {
  socket: Socket;
  unanswered: number;
  /** To its last request, until that has been sent. */
  response?: ServerResponse;
  /** The socket's `bytesRead` when that request began. */
  startedAt: number;
}

/**
 * Bounds the memory that HTTP connections hold. Past the limit a new one takes the place of the one that has gone
 * longest without a request, because turning new ones away would let anybody lock everybody out.
 */
export function limitConnections(server: Server, max = MAX_CONNECTIONS): void {
  const known = new WeakMap<Duplex, Connection>();
  /** In the order of their last requests. */
  const open = new Set<Connection>();

  /** Requests that were sent before the one ahead of them was answered. */
  let pipelined = 0;

  function countUnanswered(connection: Connection, unanswered: number): void {
    pipelined += Math.max(unanswered - 1, 0) - Math.max(connection.unanswered - 1, 0);
    connection.unanswered = unanswered;
  }

  function forget(connection: Connection): void {
    open.delete(connection);
    // Otherwise each new connection of a flood would find the room that the last one was cut off in.
    if (connection.unanswered > 1) setTimeout(() => countUnanswered(connection, 0), 1000).unref();
  }

  server.on('connection', (socket) => {
    noteConnection();
    // A declined upgrade announces its connection again.
    const connection = known.get(socket) ?? { socket, unanswered: 0, startedAt: 0 };
    if (!known.has(socket))
      known.set(
        socket.once('close', () => forget(connection)),
        connection,
      );
    for (const oldest of open) {
      if (open.size < max) break;
      open.delete(oldest);
      if (!isAtWork(oldest)) oldest.socket.destroy();
    }
    open.add(connection);
  });

  server.on('request', (request: IncomingMessage, response: ServerResponse) => {
    const connection = known.get(request.socket);
    if (!connection) return;
    const { unanswered } = connection;
    if (unanswered >= MAX_PIPELINED.each || (unanswered > 0 && pipelined >= MAX_PIPELINED.inAll))
      return cutOff(request.socket);
    countUnanswered(connection, unanswered + 1);
    connection.response = response;
    connection.startedAt = request.socket.bytesRead;
    open.delete(connection);
    open.add(connection);
    const countAgain = (): unknown => connection.socket.destroyed || open.add(connection);
    response.on('prefinish', countAgain).on('pipe', countAgain);
    response.on('finish', () => {
      if (connection.socket.destroyed) return;
      countUnanswered(connection, connection.unanswered - 1);
      if (connection.unanswered === 0) connection.response = undefined;
    });
  });

  // WebSockets have limits of their own.
  server.on('upgrade', (_request, socket) => open.delete(known.get(socket) as Connection));
}

/** Node would go on through all that it has read, socket or no socket, unless its parser is told to stop. */
export function cutOff(socket: Socket & { parser?: { onIncoming(): number } | null }): void {
  const stopParsing = 2;
  if (socket.parser) socket.parser.onIncoming = () => stopParsing;
  socket.destroy();
}

/**
 * Whether the connection is waiting for an answer, or uploading more than an end user may. Such a one is not closed to
 * make room, and is counted again once it is answered, whether or not its client reads the answer. An answer whose
 * length is known counts as given, though it may still be leaving in pieces.
 */
function isAtWork({ socket, response, startedAt }: Connection): boolean {
  if (!response || response.writableEnded || response.hasHeader('content-length')) return false;
  return response.req.complete || socket.bytesRead - startedAt > LIMITS.bodyBytes;
}
