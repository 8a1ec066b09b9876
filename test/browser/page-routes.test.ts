import { readdirSync } from 'node:fs';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import fastify from 'fastify';
import { loadConfig } from '../../src/config/config';
import { pagesOf, servePages } from '../../src/http/pages';

async function serving(env = {}, pages = pagesOf(loadConfig(env))) {
  const server = fastify();
  await servePages(server, pages);
  return (url: string, headers = {}) => server.inject({ url, headers });
}

const linksIn = (html: string) => [...html.matchAll(/(?:src|href)="\.(\/.+?)"/g)].map(([, url]) => url);

describe('page routes', () => {
  it('serves a page uncached, under a policy that allows no inline or outside script', async () => {
    const get = await serving();
    const { statusCode, headers } = await get('/graphiql');

    expect(statusCode).toBe(200);
    expect(headers).toMatchObject({
      'content-type': 'text/html; charset=utf-8',
      'cache-control': 'no-cache',
      'x-content-type-options': 'nosniff',
      'referrer-policy': 'no-referrer',
    });
    const policy = String(headers['content-security-policy']);
    expect(policy.split('; ')).toEqual(
      expect.arrayContaining(["default-src 'self'", "frame-ancestors 'none'"]),
    );
    expect(policy).not.toMatch(/script-src|connect-src|unsafe-eval/);
  });

  it.each([
    ['/graphiql/', '../graphiql'],
    ['/inbox/?lang=ko', '../inbox?lang=ko'],
  ])('redirects %s to the page', async (url, location) => {
    const get = await serving();
    expect(await get(url)).toMatchObject({ statusCode: 308, headers: { location } });
  });

  it('serves every file that the page links to, cached for good', async () => {
    const get = await serving();
    const links = linksIn((await get('/graphiql')).body);

    expect(links).not.toHaveLength(0);
    for (const url of links) {
      const { statusCode, headers } = await get(url, { 'accept-encoding': 'gzip, br' });
      expect(statusCode).toBe(200);
      expect(headers['cache-control']).toBe('public, max-age=31536000, immutable');
      expect(headers['content-security-policy']).toContain("default-src 'self'");
    }
  });

  it.each([
    ['br', 'gzip, deflate, br, zstd', brotliDecompressSync],
    ['gzip', 'gzip, deflate', gunzipSync],
    ['gzip', 'br;q=0, gzip', gunzipSync],
  ])(
    'sends every script and style as %s to a browser that accepts "%s"',
    async (encoding, accepted, decompress) => {
      const get = await serving();
      const names = readdirSync('dist/web/assets').filter((name) => /\.(js|css)$/.test(name));
      const bytes = { plain: 0, sent: 0 };
      for (const name of names) {
        const plain = await get(`/assets/${name}`);
        const sent = await get(`/assets/${name}`, { 'accept-encoding': accepted });

        expect(plain.headers['content-encoding']).toBeUndefined();
        expect(sent.headers).toMatchObject({
          'content-encoding': encoding,
          'content-type': expect.stringMatching(name.endsWith('.js') ? /javascript/ : /^text\/css/),
          vary: 'accept-encoding',
        });
        expect(decompress(sent.rawPayload).equals(plain.rawPayload)).toBe(true);
        bytes.plain += plain.rawPayload.length;
        bytes.sent += sent.rawPayload.length;
      }
      expect(bytes.sent).toBeLessThan(bytes.plain * 0.4);
    },
  );

  it.each(['/graphiql', '/graphiql/', '/graphiql.html', '/assets/', '/assets/..%2fgraphiql.html'])(
    'answers 404 at %s when GraphiQL is off and another page is on',
    async (url) => {
      const get = await serving({ GRAPHIQL: 'false' });
      expect((await get(url)).statusCode).toBe(404);
    },
  );

  it('says how to build a page that is not built', async () => {
    const get = await serving({}, [{ name: 'unbuilt' }]);
    expect(await get('/unbuilt')).toMatchObject({
      statusCode: 503,
      body: expect.stringContaining('npm run build'),
    });
  });
});

describe('INBOX_FRAME_ORIGINS', () => {
  async function framersOf(page: string, INBOX_FRAME_ORIGINS: string) {
    const { headers } = await (await serving({ INBOX_FRAME_ORIGINS }))(`/${page}`);
    return /frame-ancestors ([^;]+)/.exec(String(headers['content-security-policy']))![1];
  }

  it('opens the inbox to those origins, and no other page', async () => {
    const origins = 'https://shop.example.com:8443, https://*.example.org,capacitor://localhost';
    expect(await framersOf('inbox', origins)).toBe(
      'https://shop.example.com:8443 https://*.example.org capacitor://localhost',
    );
    expect(await framersOf('console', origins)).toBe("'none'");
    expect(await framersOf('graphiql', origins)).toBe("'none'");
    expect(await framersOf('inbox', '')).toBe("'none'");
  });

  it.each([
    '*',
    'https://*',
    'example.com',
    'https://example.com/',
    'https://a.example;sandbox',
    'https://a.example https://b.example',
  ])('refuses %s', (INBOX_FRAME_ORIGINS) => {
    expect(() => loadConfig({ INBOX_FRAME_ORIGINS })).toThrow(/^INBOX_FRAME_ORIGINS must list origins/);
  });
});
