import fastify from 'fastify';
import { servePages } from '../../src/http/pages';

async function serving(...pages: string[]) {
  const server = fastify();
  await servePages(server, pages);
  return (url: string) => server.inject(url);
}

describe('page routes', () => {
  it('serves a page uncached, under a policy that allows no inline or outside script', async () => {
    const get = await serving('graphiql');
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

  it('redirects a trailing slash to the page', async () => {
    const get = await serving('graphiql');
    expect(await get('/graphiql/')).toMatchObject({ statusCode: 308, headers: { location: '../graphiql' } });
  });

  it('serves every file that the page links to, cached for good', async () => {
    const get = await serving('graphiql');
    const links = [...(await get('/graphiql')).body.matchAll(/(?:src|href)="(.+?)"/g)];

    expect(links).not.toHaveLength(0);
    for (const [, url] of links) {
      const { statusCode, headers } = await get(url.replace(/^\.\//, '/'));
      expect(statusCode).toBe(200);
      expect(headers['cache-control']).toBe('public, max-age=31536000, immutable');
      expect(headers['content-security-policy']).toContain("default-src 'self'");
    }
  });

  it.each(['/graphiql', '/graphiql/', '/graphiql.html', '/assets/', '/assets/..%2fgraphiql.html'])(
    'answers 404 at %s when GraphiQL is off and another page is on',
    async (url) => {
      const get = await serving('other');
      expect((await get(url)).statusCode).toBe(404);
    },
  );

  it('says how to build a page that is not built', async () => {
    const get = await serving('unbuilt');
    expect(await get('/unbuilt')).toMatchObject({
      statusCode: 503,
      body: expect.stringContaining('npm run build'),
    });
  });
});
