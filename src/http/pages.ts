import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';

// Compiled, this file is in dist/src/http; as TypeScript, under jest, it is in src/http.
const BUILT_PAGES = join(__dirname, extname(__filename) === '.ts' ? '../../dist/web' : '../../web');

// 'self' covers WebSockets to the same host and port.
const POLICY = [
  "default-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "object-src 'none'",
];

/** What one page needs beyond POLICY. GraphiQL's editor writes style elements, and embeds its fonts and icons. */
const ALLOWANCES: Partial<Record<string, string[]>> = {
  graphiql: ["style-src 'self' 'unsafe-inline'", "font-src 'self' data:", "img-src 'self' data:"],
};

/** Serves each of `pages` at /NAME, and their scripts and styles under /assets/. */
export async function servePages(server: FastifyInstance, pages: readonly string[]): Promise<void> {
  if (pages.length === 0) return;

  for (const page of pages) {
    server.get(`/${page}`, (_request, reply) => sendPage(reply, page));
    server.get(`/${page}/`, (_request, reply) => reply.redirect(`../${page}`, 308));
  }

  // The HTML files lie outside this root, so a page that is turned off cannot be fetched as a file.
  await server.register(fastifyStatic, {
    root: join(BUILT_PAGES, 'assets'),
    prefix: '/assets/',
    // One route for each file that exists: any other path is a plain 404, and never reaches the disk.
    wildcard: false,
    index: false,
    decorateReply: false,
    immutable: true,
    maxAge: '1y',
    // A worker obeys the policy that came with its own script, not its page's.
    setHeaders(response) {
      for (const [name, value] of Object.entries(securityHeaders())) response.setHeader(name, value);
    },
  });
}

async function sendPage(reply: FastifyReply, page: string): Promise<FastifyReply> {
  const html = await readPage(page);
  reply.headers({ ...securityHeaders(ALLOWANCES[page]), 'cache-control': 'no-cache' });
  if (html) return reply.type('text/html; charset=utf-8').send(html);
  return reply
    .code(503)
    .send(`The ${page} page is not built. Run \`npm run build\`, then restart the server.\n`);
}

async function readPage(page: string): Promise<Buffer | undefined> {
  try {
    return await readFile(join(BUILT_PAGES, `${page}.html`));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

function securityHeaders(allowances: readonly string[] = []): Record<string, string> {
  return {
    'content-security-policy': [...POLICY, ...allowances].join('; '),
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
  };
}
