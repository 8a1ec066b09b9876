import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { Role } from '../../domain/actor';
import { cutOff } from './connections';
import { SMALL } from './limits';

export const MAX_DROPPING = 8;
/** A body in chunks need never end, and costs a call for each, though that be a single byte. */
export const MAX_DROPPED_CHUNKS = 2000;

/**
 * The rest of a body that was answered early is read and dropped, so that its sender gets to the answer. That is done
 * for backends and operators, and for a few other large ones at a time. The rest lose their connections.
 *
 * Call this before any route adds a body parser.
 */
export function limitUnwantedBodies(server: FastifyInstance): void {
  // Fastify's own would buffer and parse a body before answering 404.
  server.removeAllContentTypeParsers();

  let dropping = 0;
  function drop(request: IncomingMessage): void {
    const { socket } = request;
    const stop = (): void => {
      dropping--;
      request.off('end', stop);
      socket.off('close', stop);
    };
    dropping++;
    socket.once('close', stop);
    request.once('end', stop);
    let chunks = 0;
    if (isChunked(request)) request.on('data', () => ++chunks === MAX_DROPPED_CHUNKS && cutOff(socket));
  }

  server.addHook('onSend', ({ raw: request, actor }, reply, _answer, done) => {
    if (actor && actor.role !== Role.User) return done();
    if (request.complete || request.socket.destroyed || !mayBeLarge(request)) return done();
    if (dropping < MAX_DROPPING && !reply.hasHeader('connection')) {
      drop(request);
    } else {
      void reply.header('connection', 'close');
      // Node would drain a body that has never been read from.
      request.pause().read();
    }
    done();
  });
}

function isChunked({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined;
}

function mayBeLarge(request: IncomingMessage): boolean {
  return isChunked(request) || Number(request.headers['content-length']) > SMALL.bodyBytes;
}
