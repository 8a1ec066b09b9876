import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { type Actor, hasRole, Role } from '../domain/actor';
import { badInput, forbidden, RequestError, unavailable } from '../domain/errors';
import { type ImportOptions, type ImportReport, MAX_UPLOAD_BYTES } from '../domain/import-types';
import type { Gateway } from './gateway';
import { once, parseQuery } from './query-string';

/** Each running import holds up to 100 MB in memory, and takes its share of the event loop. */
const MAX_AT_ONCE = 2;

const flag = z.stringbool({ error: 'must be true or false' }).optional();
const text = once.optional();

// Strict, so that a misspelt `dryRun` cannot grant.
const query = z.strictObject({
  dryRun: flag,
  skipInvalid: flag,
  autoClaim: flag,
  batch: text,
  column: z.union([once.transform((choice) => [choice]), z.array(once)]).optional(),
  amountUnit: text,
  encoding: text,
  delimiter: text,
  sheet: text,
  dateFormat: text,
  timezone: text,
  dst: text,
  numberFormat: text,
  hiddenRows: text,
  literalIds: flag,
} satisfies Record<keyof ImportOptions, z.ZodType>);

/** Register it as a plugin, so that its hooks and body parser stay with this route. */
export function serveImports(server: FastifyInstance, gateway: Gateway): Promise<void> {
  const closing = new AbortController();
  let running = 0;
  server.addHook('preClose', (done) => {
    closing.abort();
    done();
  });
  // The body is the file, whatever type the client gives it. It stays unread until the handler wants it.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (_request, _body, done) => done(null));

  server.post('/imports', async (request, reply): Promise<ImportReport> => {
    void reply.header('cache-control', 'no-store');
    const actor = (request.actor = await authorise(request, gateway));
    const options = parseOptions(request);
    if (Number(request.headers['content-length']) > MAX_UPLOAD_BYTES) throw tooLarge();
    if (running === MAX_AT_ONCE)
      throw unavailable('This server is busy with other imports. Try again shortly.');
    running++;
    try {
      return await withUpload(request.raw, (path) =>
        gateway.app.services.imports.run(actor, path, { ...options, signal: closing.signal }),
      );
    } finally {
      running--;
    }
  });
  return Promise.resolve();
}

async function authorise({ headers }: FastifyRequest, { tokens }: Gateway): Promise<Actor> {
  const { actor } = await tokens.verify(headers.authorization ?? '');
  if (!hasRole(actor, Role.Admin)) throw forbidden('Importing needs the admin role.');
  return actor;
}

function parseOptions(request: FastifyRequest): ImportOptions {
  if (request.headers['content-type']?.toLowerCase().startsWith('multipart/')) {
    throw badInput('The body', 'must be the file itself, not a form');
  }
  return parseQuery(query, request);
}

/** The file is read more than once, so it goes to disk, in a folder that only this user can open. */
async function withUpload<Result>(
  body: IncomingMessage,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'claimbox-upload-'));
  try {
    const path = join(folder, 'upload');
    await pipeline(limited(body), createWriteStream(path));
    return await work(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function* limited(body: IncomingMessage): AsyncGenerator<Buffer> {
  let bytes = 0;
  try {
    // Destroying the request would close the connection before the refusal is sent.
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      bytes += chunk.length;
      if (bytes > MAX_UPLOAD_BYTES) break;
      yield chunk;
    }
  } catch (error) {
    throw body.errored ? badInput('The upload', 'was cut off') : error;
  } finally {
    body.resume();
  }
  if (bytes > MAX_UPLOAD_BYTES) throw tooLarge();
}

function tooLarge(): RequestError {
  const message = `An upload may be at most ${MAX_UPLOAD_BYTES / 2 ** 20} MB. Use \`claimbox import\` for a larger file.`;
  return new RequestError('BAD_USER_INPUT', message, { limit: 'bodyBytes', max: MAX_UPLOAD_BYTES });
}
