import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { LIMITS } from './limits';

const MAX_CONNECTIONS = 5000;
/** Node starts on every request that a connection has sent ahead, and one read can hold hundreds. */
const MAX_PIPELINED = 32;

interface Connection {
  socket: Socket;
  unanswered: number;
  request?: IncomingMessage;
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

  server.on('connection', (socket) => {
    // A declined upgrade announces its connection again.
    const connection = known.get(socket) ?? { socket, unanswered: 0, startedAt: 0 };
    if (!known.has(socket))
      known.set(
        socket.once('close', () => open.delete(connection)),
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
    if (++connection.unanswered > MAX_PIPELINED) return void request.socket.destroy();
    connection.request = request;
    connection.startedAt = request.socket.bytesRead;
    open.delete(connection);
    open.add(connection);
    response.on('finish', () => {
      if (--connection.unanswered > 0) return;
      connection.request = undefined;
      if (!connection.socket.destroyed) open.add(connection);
    });
  });

  // WebSockets have limits of their own.
  server.on('upgrade', (_request, socket) => open.delete(known.get(socket) as Connection));
}

/**
 * Whether the connection is waiting for an answer, or uploading more than an end user may. Such a one is not closed to
 * make room, and is counted again once it is answered.
 */
function isAtWork({ socket, request, startedAt }: Connection): boolean {
  return request !== undefined && (request.complete || socket.bytesRead - startedAt > LIMITS.bodyBytes);
}
