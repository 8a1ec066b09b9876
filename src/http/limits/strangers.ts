import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Starts } from './starts';

/** Past this many, an answer leaves at once and ends its connection. New connections come only one in a turn. */
const MAX_WAITING = 4000;

/**
 * Some answers are in no caller's share: a page, a health check, a bad token's refusal, or that of a caller with too
 * many requests waiting. Each is quick, but thousands of connections that ask for them again and again would make every
 * turn of the event loop long. So they leave a few in each turn, in a queue of their own.
 */
export function paceStrangers(server: FastifyInstance, maxWaiting = MAX_WAITING): void {
  const queue = new Starts();
  server.addHook('onSend', ({ meter }: Partial<FastifyRequest>, reply, _answer, done) => {
    if (meter?.ticket.entered) return done();
    const isFull = queue.waitingCount >= maxWaiting;
    if (isFull) void reply.header('connection', 'close');
    const crowded = isFull ? undefined : queue.take();
    if (crowded) void crowded.then(() => done());
    else done();
  });
}
