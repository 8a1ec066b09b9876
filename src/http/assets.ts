import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { negotiate } from '@fastify/accept-negotiator';
import type { FastifyInstance } from 'fastify';
import { contentType } from 'mime-types';
import { readBuiltFile, unlessMissing } from './built-files';
import { paceDownload } from './limits/downloads';

/** The endings of the compressed copies that the build leaves beside a file, best first. */
const ENDINGS: Record<string, string> = { br: '.br', gzip: '.gz' };

/**
 * Serves the files in `root` under /assets/. Their names hold a hash of their content, so they never change. Each has a
 * route of its own: any other path is a plain 404, and never reaches the disk.
 */
export async function serveAssets(
  server: FastifyInstance,
  root: string,
  headers: Record<string, string>,
): Promise<void> {
  const names = (await readdir(root).catch(unlessMissing)) ?? [];
  for (const name of names) {
    if (Object.values(ENDINGS).some((ending) => name.endsWith(ending))) continue;
    const encodings = Object.keys(ENDINGS).filter((one) => names.includes(`${name}${ENDINGS[one]}`));
    const type = contentType(name) || 'application/octet-stream';
    const etag = `W/"${name}"`;
    const caching = { 'cache-control': 'public, max-age=31536000, immutable', vary: 'accept-encoding', etag };

    server.get(`/assets/${name}`, async (request, reply) => {
      if (request.headers['if-none-match']?.includes(etag)) return reply.code(304).headers(caching).send();
      const encoding = negotiate(request.headers['accept-encoding'] ?? '', encodings);
      const bytes = await readBuiltFile(join(root, `${name}${encoding ? ENDINGS[encoding] : ''}`));
      const body = request.method === 'HEAD' ? bytes : paceDownload(bytes);
      if (encoding) void reply.header('content-encoding', encoding);
      return reply
        .headers({ ...headers, ...caching, 'content-type': type, 'content-length': bytes.length })
        .send(body);
    });
  }
}
