import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

const SWEEP_MS = 2000;

/**
 * Lets a closing server answer the requests that it has, and wait for nothing else. Node alone would also wait for a
 * connection that has sent no request, as browsers and load balancers open, and for a client that stops reading.
 */
export function drainOnClose(server: FastifyInstance): void {
  const open = new Set<Socket>();
  const unanswered = new WeakSet<Socket>();
  let sweeper: NodeJS.Timeout | undefined;

  server.server.on('connection', (socket) => {
    // A declined upgrade announces its connection again.
    if (!open.has(socket)) open.add(socket.once('close', () => open.delete(socket)));
  });
  server.addHook('onRequest', (request, _reply, done) => {
    unanswered.add(request.socket);
    done();
  });
  server.addHook('onSend', (request, reply, _payload, done) => {
    unanswered.delete(request.socket);
    if (sweeper) void reply.header('connection', 'close');
    done();
  });

  server.addHook('preClose', (done) => {
    // A connection must be found answered twice, so that its answer has time to arrive.
    const answered = (sockets: Iterable<Socket>): Socket[] =>
      [...sockets].filter((one) => !unanswered.has(one));
    let lingering = answered(open);
    sweeper = setInterval(() => {
      for (const socket of answered(lingering)) socket.destroy();
      lingering = answered(open);
    }, SWEEP_MS).unref();
    server.server.once('close', () => clearInterval(sweeper));
    done();
  });
}
