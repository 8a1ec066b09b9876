import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

/** Serves the files in `root`, which never change, under /assets/. Register it as a plugin of its own. */
export async function serveAssets(
  server: FastifyInstance,
  root: string,
  headers: Record<string, string>,
): Promise<void> {
  sendFromMemory(server);
  await server.register(fastifyStatic, {
    root,
    prefix: '/assets/',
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
 */
function sendFromMemory(server: FastifyInstance): void {
  const files = new Map<string, Promise<Buffer>>();
  server.addHook('onSend', async (request, reply, answer) => {
    if (!(answer instanceof Readable) || request.method !== 'GET' || reply.statusCode !== 200) return answer;
    const key = `${request.routeOptions.url} ${String(reply.getHeader('content-encoding'))}`;
    const known = files.get(key);
    if (known) answer.on('error', () => undefined).destroy();
    const file = known ?? buffer(answer);
    files.set(key, file);
    return file.catch((error: unknown) => {
      files.delete(key);
      throw error;
    });
  });
}
