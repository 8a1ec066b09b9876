import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { MAX_DOUBTFUL } from '../../../src/http/identity/public-keys';
import { TokenVerifier } from '../../../src/http/tokens';
import { Client, tokenFor } from '../../support/client';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';

const MINUTE = 60_000;
const CLAIMS = { sub: 'a', iss: 'host', aud: 'claimbox', exp: 4e9 };

let signed = 0;

async function newKey(kid?: string, alg = 'ES256') {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  return {
    jwk: { ...(await exportJWK(publicKey)), kid },
    /** Each token differs, so that none is known from an earlier request. */
    sign: (claims = {}) =>
      new SignJWT({ ...CLAIMS, jti: String(++signed), ...claims })
        .setProtectedHeader({ alg, kid })
        .sign(privateKey),
  };
}
type Key = Awaited<ReturnType<typeof newKey>>;

describe('a token signed with a key at JWKS_URL', () => {
  const base = useServer('embedded');
  const server = new TestServer();
  let first: Key;
  let published: Key[];
  let state: 'up' | 'failing' | 'not JSON' | 'hanging';
  let fetches: number;
  const jwks = () => JSON.stringify({ keys: published.map((key) => key.jwk) });
  const provider = createServer((_, response) => {
    fetches++;
    if (state === 'hanging') response.write('{');
    else response.writeHead(state === 'failing' ? 500 : 200).end(state === 'not JSON' ? '<html>' : jwks());
  });

  const start = (settings: object = {}) =>
    server.start({
      ...base.env,
      JWT_SECRET: '',
      JWKS_URL: `http://127.0.0.1:${(provider.address() as AddressInfo).port}/jwks`,
      JWT_ISSUER: 'host',
      JWT_AUDIENCE: 'claimbox',
      ...settings,
    });
  const statusOf = async (token: string | Promise<string>) =>
    (await new Client(server.url, await token).send('{ actor { id } }')).status;

  beforeAll(async () => {
    first = await newKey('one', 'RS256');
    await once(provider.listen(0, '127.0.0.1'), 'listening');
  });
  beforeEach(async () => {
    [published, state, fetches] = [[first], 'up', 0];
    server.logLines.length = 0;
    server.freeze();
    await start();
  });
  afterEach(async () => {
    provider.closeAllConnections();
    await server.stop();
  });
  afterAll(() => void provider.close());

  it('gets 503, not 401, while the keys cannot be fetched, and is accepted once they can', async () => {
    state = 'failing';
    expect(await statusOf(first.sign())).toBe(503);
    state = 'up';
    expect(await statusOf(first.sign())).toBe(200);
  });

  it('is refused with another issuer, audience or key, and so is any HS256 token', async () => {
    const tokens = [
      first.sign({ iss: 'other' }),
      first.sign({ aud: 'other' }),
      (await newKey('one', 'RS256')).sign(),
      (await newKey('two')).sign(),
      tokenFor('a', 'user', CLAIMS),
      tokenFor('a', 'user', CLAIMS, jwks()),
    ];
    expect(await Promise.all(tokens.map(statusOf))).toEqual(Array(6).fill(401));
  });

  it.each([
    ['has a new id', 'old', 'new', true],
    ['takes over the id of the old one', 'same', 'same', false],
    ['has no id, like the old one', undefined, undefined, true],
  ])('is accepted straight after a rotation, when its key %s', async (_, oldId, newId, keepOld) => {
    const [old, rotated] = [await newKey(oldId), await newKey(newId)];
    published = [old];
    expect(await statusOf(old.sign())).toBe(200);
    published = keepOld ? [old, rotated] : [rotated];
    expect(await statusOf(rotated.sign())).toBe(200);
  });

  it('stops working ten minutes after its key was withdrawn', async () => {
    expect(await statusOf(first.sign())).toBe(200);
    published = [await newKey('two')];
    server.advance(9 * MINUTE);
    expect([await statusOf(first.sign()), fetches]).toEqual([200, 1]);
    server.advance(MINUTE);
    await until(async () => (await statusOf(first.sign())) === 401);
  });

  it.each(['failing', 'not JSON'] as const)('works for six hours while the provider is %s', async (fault) => {
    expect(await statusOf(first.sign())).toBe(200);
    state = fault;
    server.advance(359 * MINUTE);
    const [rotated, forged] = [await newKey('two'), await newKey('one', 'RS256')];
    expect(await Promise.all([first, rotated, forged].map((key) => statusOf(key.sign())))).toEqual([
      200, 503, 401,
    ]);
    expect(server.logLines.filter((line) => /"warn".*"msg":"The keys at JWKS_URL/.test(line))).toHaveLength(
      1,
    );
    server.advance(MINUTE);
    expect(await statusOf(first.sign())).toBe(503);
  });

  it('works while the provider hangs in the middle of its answer', async () => {
    expect(await statusOf(first.sign())).toBe(200);
    state = 'hanging';
    server.advance(11 * MINUTE);
    expect(await statusOf(first.sign())).toBe(200);
  });

  it('cannot make the server fetch the keys more than once a second', async () => {
    const stranger = await newKey('unknown');
    const tokens = await Promise.all(Array.from({ length: 50 }, () => stranger.sign()));
    const began = performance.now();
    expect(await Promise.all(tokens.map(statusOf))).toEqual(Array(50).fill(401));
    expect(fetches).toBeLessThanOrEqual(2 + (performance.now() - began) / 1000);
  });

  it('gets 503 while too many with unknown keys wait for a fetch, unless its own key is known', async () => {
    const tokens = new TokenVerifier(server.app);
    const codeOf = (token: string) =>
      tokens.verify(`Bearer ${token}`).then(
        () => 'accepted',
        (error) => error.code,
      );
    expect(await codeOf(await first.sign())).toBe('accepted');
    const [known, forged] = [await first.sign(), await (await newKey('unknown')).sign()];

    const codes = await Promise.all([...Array(MAX_DOUBTFUL + 1).fill(forged), known].map(codeOf));
    expect(codes).toEqual([...Array(MAX_DOUBTFUL).fill('UNAUTHENTICATED'), 'UNAVAILABLE', 'accepted']);
    expect(await codeOf(forged)).toBe('UNAUTHENTICATED');
  });

  it.each([
    [{ JWT_ISSUER: '', JWT_AUDIENCE: '' }, 'JWT_ISSUER and JWT_AUDIENCE'],
    [{ JWT_AUDIENCE: '' }, 'JWT_AUDIENCE'],
    [{ JWT_ISSUER: '' }, 'JWT_ISSUER'],
  ])('is warned about at the start with %j', async (settings, missing) => {
    const warnings = () => server.logLines.filter((line) => line.includes('"warn"'));
    expect(warnings()).toEqual([]);
    await server.stop();
    await start(settings);
    expect(warnings()).toEqual([expect.stringContaining(`JWKS_URL is set without ${missing}.`)]);
  });
});
