import type { IncomingMessage, Server } from 'node:http';
import { parse } from 'fast-querystring';
import type { FastifyHttpOptions, FastifyInstance, FastifyReply } from 'fastify';
import { RequestError } from '../../domain/errors';

/** Headers, or parameters in the URL. Each is copied several times on its way to Apollo, and 16 KiB holds thousands. */
const MAX_FIELDS = 200;

/**
 * Node and Fastify answer some malformed requests by themselves, where no limit counts or paces them. Give these options
 * to the server, and then the server to `limitMalformed`.
 */
export const MALFORMED_OPTIONS: FastifyHttpOptions<Server> = {
  http: { requireHostHeader: false },
  // The router parses a URL's parameters before any hook can refuse them. This is its own parser, with a limit.
  routerOptions: {
    querystringParser: (text) => (text === '' || hasTooManyParameters(text) ? {} : parse(text)),
  },
  // No hook runs for a path that cannot be decoded, so each connection gets one such answer.
  frameworkErrors: (error, _request, reply: FastifyReply) =>
    void reply.header('connection', 'close').send(error),
};

export function limitMalformed(server: FastifyInstance): void {
  // An `Expect` header that Node does not know is ignored.
  server.server.on('checkExpectation', (request, response) =>
    server.server.emit('request', request, response),
  );
  // Node silently drops the headers past this count, so it keeps one more than is allowed.
  server.server.maxHeadersCount = MAX_FIELDS + 1;
  server.addHook('onRequest', ({ raw }, reply, done) => {
    const problem = problemOf(raw);
    if (problem) void reply.header('connection', 'close');
    done(problem ? new RequestError('BAD_USER_INPUT', `The request has ${problem}.`) : undefined);
  });
}

function problemOf({ headers, httpVersion, rawHeaders, url = '' }: IncomingMessage): string | undefined {
  if (rawHeaders.length > 2 * MAX_FIELDS) return `too many headers: the limit is ${MAX_FIELDS}`;
  if (hasTooManyParameters(url)) return `too many parameters: the limit is ${MAX_FIELDS}`;
  return headers.host === undefined && httpVersion === '1.1' ? 'no Host header' : undefined;
}

function hasTooManyParameters(text: string): boolean {
  return text.length >= MAX_FIELDS && text.split('&', MAX_FIELDS + 1).length > MAX_FIELDS;
}
