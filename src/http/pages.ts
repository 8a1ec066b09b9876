import { extname, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Config } from '../config/config';
import { serveAssets } from './assets';
import { readBuiltFile, unlessMissing } from './built-files';
import { oidcOrigins } from './identity/oidc-route';

// Compiled, this file is in dist/src/http; as TypeScript, under jest, it is in src/http.
const BUILT_PAGES = join(__dirname, extname(__filename) === '.ts' ? '../../dist/web' : '../../web');

/** A content security policy: the sources that each directive allows. */
type Policy = Record<string, readonly string[]>;

export interface Page {
  name: string;
  /** Directives that replace, or add to, those of BASE_POLICY. */
  policy?: Policy;
}

const BASE_POLICY: Policy = {
  // 'self' covers WebSockets to the same host and port.
  'default-src': ["'self'"],
  'base-uri': ["'none'"],
  'form-action': ["'none'"],
  'frame-ancestors': ["'none'"],
  'object-src': ["'none'"],
};

/** GraphiQL's editor writes style elements, and embeds its fonts and icons. */
const GRAPHIQL_POLICY: Policy = {
  'style-src': ["'self'", "'unsafe-inline'"],
  'font-src': ["'self'", 'data:'],
  'img-src': ["'self'", 'data:'],
};

/** The pages that are turned on. */
export function pagesOf(config: Config): Page[] {
  const { GRAPHIQL, WEB_APP, INBOX_FRAME_ORIGINS } = config;
  const pages: Page[] = [];
  if (GRAPHIQL) pages.push({ name: 'graphiql', policy: GRAPHIQL_POLICY });
  if (WEB_APP) {
    const framing = INBOX_FRAME_ORIGINS.length > 0 ? { 'frame-ancestors': INBOX_FRAME_ORIGINS } : undefined;
    const signIn = config.OIDC_ISSUER ? { 'connect-src': ["'self'", ...oidcOrigins(config)] } : undefined;
    pages.push({ name: 'inbox', policy: framing }, { name: 'console', policy: signIn });
  }
  return pages;
}

/** Serves each of `pages` at /NAME, and their scripts and styles under /assets/. */
export async function servePages(server: FastifyInstance, pages: readonly Page[]): Promise<void> {
  if (pages.length === 0) return;

  for (const page of pages) {
    server.get(`/${page.name}`, (_request, reply) => sendPage(reply, page));
    // The address is relative, because only the browser knows what path prefix a proxy has taken off.
    server.get(`/${page.name}/`, ({ url }, reply) =>
      reply.redirect(`../${page.name}${url.replace(/^[^?]*/, '')}`, 308),
    );
  }

  // The HTML files lie outside this root, so a page that is turned off cannot be fetched as a file. The headers are for
  // workers, which obey the policy that came with their own script and not their page's.
  await serveAssets(server, join(BUILT_PAGES, 'assets'), securityHeaders());
}

async function sendPage(reply: FastifyReply, { name, policy }: Page): Promise<FastifyReply> {
  const html = await readBuiltFile(join(BUILT_PAGES, `${name}.html`)).catch(unlessMissing);
  reply.headers({ ...securityHeaders(policy), 'cache-control': 'no-cache' });
  if (html) return reply.type('text/html; charset=utf-8').send(html);
  return reply
    .code(503)
    .send(`The ${name} page is not built. Run \`npm run build\`, then restart the server.\n`);
}

function securityHeaders(policy?: Policy): Record<string, string> {
  const directives = Object.entries({ ...BASE_POLICY, ...policy });
  return {
    'content-security-policy': directives.map(([name, sources]) => `${name} ${sources.join(' ')}`).join('; '),
    'x-content-type-options': 'nosniff',
    'referrer-policy': 'no-referrer',
  };
}
