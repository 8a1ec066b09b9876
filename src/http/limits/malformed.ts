import type { Server } from 'node:http';
import type { FastifyHttpOptions, FastifyInstance, FastifyReply } from 'fastify';
import { RequestError } from '../../domain/errors';

/**
 * Node and Fastify answer some malformed requests by themselves, where no limit counts or paces them. Give these options
 * to the server, and then the server to `limitMalformed`.
 */
export const MALFORMED_OPTIONS: FastifyHttpOptions<Server> = {
  http: { requireHostHeader: false },
  // No hook runs for a path that cannot be decoded, so each connection gets one such answer.
  frameworkErrors: (error, _request, reply: FastifyReply) => reply.header('connection', 'close').send(error),
};

export function limitMalformed(server: FastifyInstance): void {
  // An `Expect` header that Node does not know is ignored.
  server.server.on('checkExpectation', (request, response) =>
    server.server.emit('request', request, response),
  );
  server.addHook('onRequest', ({ raw }, _reply, done) => {
    const lacksHost = raw.headers.host === undefined && raw.httpVersion === '1.1';
    done(lacksHost ? new RequestError('BAD_USER_INPUT', 'The request has no Host header.') : undefined);
  });
}
