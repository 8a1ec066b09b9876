import type { Socket } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Role } from '../../domain/actor';
import { Starts } from './starts';

/** Past this many, an answer leaves at once and ends its connection. New connections come only one in a turn. */
const MAX_WAITING = 4000;

/**
 * Some answers are in no caller's share: a page, a health check, a preflight, a bad token's refusal, or that of a caller
 * with too many requests waiting. Each is quick, but thousands of connections that ask for them again and again would
 * make every turn of the event loop long. So they leave a few in each turn, and a connection that has just had one
 * waits in a queue apart from those that have not.
 */
export function paceStrangers(server: FastifyInstance, maxWaiting = MAX_WAITING): void {
  const [first, again] = [new Starts({ givesWay: false }), new Starts()];
  const repeating = new WeakSet<Socket>();
  server.addHook('onSend', (request, reply, _answer, done) => {
    const { socket } = request;
    if (isAccountedFor(request)) {
      repeating.delete(socket);
      return done();
    }
    const queue = repeating.has(socket) ? again : first;
    repeating.add(socket);
    const isFull = queue.waitingCount >= maxWaiting;
    if (isFull) void reply.header('connection', 'close');
    const crowded = isFull ? undefined : queue.take();
    if (crowded) void crowded.then(() => done());
    else done();
  });
}

function isAccountedFor({ meter, actor }: Partial<FastifyRequest>): boolean {
  return meter?.ticket.entered === true || (actor !== undefined && actor.role !== Role.User);
}
