import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

const PREFIX = '/assets/';

/** Serves the files in `root`, which never change, under /assets/. */
export async function serveAssets(
  server: FastifyInstance,
  root: string,
  headers: Record<string, string>,
): Promise<void> {
  await server.register(fastifyStatic, {
    root,
    prefix: PREFIX,
    // One route for each file that exists: any other path is a plain 404, and never reaches the disk.
    wildcard: false,
    preCompressed: true,
    globIgnore: ['*.br', '*.gz'],
    index: false,
    decorateReply: false,
    acceptRanges: false,
    immutable: true,
    maxAge: '1y',
    setHeaders(response) {
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
      response.setHeader('vary', 'accept-encoding');
    },
  });
}

/**
 * All downloads of a file share one copy of it. With a stream each, a client that does not read would hold a file
 * descriptor and buffers for every request, and Node never frees those of pipelined requests.
 *
 * Add it before any hook that makes an answer wait: until here, nothing hears the stream's errors.
 */
export function sendAssetsFromMemory(server: FastifyInstance): void {
  const files = new Map<string, Promise<Buffer>>();
  server.addHook('onSend', (request, reply, answer, done) => {
    if (!(answer instanceof Readable) || request.method !== 'GET' || reply.statusCode !== 200) return done();
    const { url } = request.routeOptions;
    if (!url?.startsWith(PREFIX)) return done();
    const key = `${url} ${String(reply.getHeader('content-encoding'))}`;
    const known = files.get(key);
    if (known) answer.on('error', () => undefined).destroy();
    const file = known ?? buffer(answer);
    files.set(key, file);
    file.then(
      (bytes) => done(null, bytes),
      (error: Error) => {
        files.delete(key);
        for (const header of ['content-encoding', 'cache-control', 'etag']) void reply.removeHeader(header);
        done(error);
      },
    );
  });
}
