import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { MAX_DROPPED_CHUNKS, MAX_DROPPING } from '../../../src/http/limits/unwanted-bodies';
import type { Client } from '../../support/client';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { closeRaw, openRaw, rawPost } from './raw-sockets';

const server = useServer('embedded');
const HEALTH = 'GET /healthz HTTP/1.1\r\nhost: test\r\n\r\n';
const withHeader = (header: string) => HEALTH.replace('\r\n', `\r\n${header}\r\n`);

let parsed = 0;
const countParsed = () => parsed++;
beforeAll(() => subscribe('http.server.request.start', countParsed));
afterAll(() => unsubscribe('http.server.request.start', countParsed));
afterEach(() => {
  jest.restoreAllMocks();
  closeRaw();
});

/** The status of the answer, and whether the connection stays open. */
async function answerTo(request: string, socket: Socket = openRaw(server.url)) {
  socket.write(request);
  const head = String((await once(socket, 'data'))[0]);
  return `${head.slice(9, 12)} ${/^connection: (.*)/im.exec(head)![1]}`;
}

const closing = (socket: Socket) => new Promise((resolve) => socket.resume().once('close', resolve));

describe('a body that no route reads', () => {
  const unfinished = (path: string, client = server.anonymous) =>
    rawPost(client, '[', 100_000).replace('/graphql', path);

  it.each(['/nothing', '/healthz'])('is not waited for at %s, and its connection goes on', async (path) => {
    const socket = openRaw(server.url);
    expect(await answerTo(unfinished(path), socket)).toBe('404 keep-alive');
    expect(await answerTo(' '.repeat(99_999) + HEALTH, socket)).toBe('200 keep-alive');
  });

  it("is dropped for a few connections at a time, besides small ones and an operator's", async () => {
    const sockets = Array.from({ length: MAX_DROPPING }, () => openRaw(server.url));
    for (const socket of sockets)
      expect(await answerTo(unfinished('/nothing'), socket)).toBe('404 keep-alive');

    expect(await answerTo(unfinished('/nothing'))).toBe('404 close');
    expect(await answerTo(unfinished('/graphql', { token: 'forged' } as Client))).toBe('401 close');
    expect(await answerTo(rawPost(server.anonymous, '[', 100).replace('graphql', ''))).toBe('404 keep-alive');
    expect(await answerTo(unfinished('/imports?unknown=1', server.admin))).toBe('400 keep-alive');

    await answerTo(' '.repeat(99_999) + HEALTH, sockets[0]);
    expect(await answerTo(unfinished('/nothing'))).toBe('404 keep-alive');
    closeRaw();
    await until(async () => (await answerTo(unfinished('/nothing'))) === '404 keep-alive');
  });

  it('ends its connection if it comes in too many chunks', async () => {
    const socket = openRaw(server.url);
    const head = withHeader('transfer-encoding: chunked');
    await answerTo(head, socket);
    const chunks = (count: number) => '1\r\n \r\n'.repeat(count);
    expect(await answerTo(`${chunks(MAX_DROPPED_CHUNKS - 1)}0\r\n\r\n${head}`, socket)).toBe(
      '200 keep-alive',
    );

    socket.write(chunks(MAX_DROPPED_CHUNKS));
    await closing(socket);
  });
});

it('refuses a body that has no room before any of it has come', async () => {
  const user = server.user();
  const almost = rawPost(user, ' '.repeat(999_999), 1_000_000);
  for (let count = 0; count < 16; count++) openRaw(server.url).write(almost);

  // Until the server has read those, it waits for this one's body, and so answers nothing.
  let refusal: string | undefined;
  await until(() => {
    answerTo(rawPost(user, '', 1_000_000)).then(
      (answer) => (refusal = answer),
      () => undefined,
    );
    return refusal;
  });
  expect(refusal).toBe('429 close');
});

describe('an odd request', () => {
  const NO_HOST = 'GET /healthz HTTP/1.1\r\n\r\n';
  const withHeaders = (count: number) => withHeader(Array(count).fill('a: b').join('\r\n'));
  const withParameters = (count: number) => HEALTH.replace('z', `z?${Array(count).fill('a').join('&')}`);

  it.each([
    ['no host', NO_HOST, '400 close'],
    ['no host, in HTTP/1.0, which needs none', NO_HOST.replace('1.1', '1.0'), '200 close'],
    ['an unknown expectation', withHeader('expect: much'), '200 keep-alive'],
    ['200 headers', withHeaders(199), '200 keep-alive'],
    ['201 headers', withHeaders(200), '400 close'],
    ['1,000 headers', withHeaders(999), '400 close'],
    ['200 parameters', withParameters(200), '200 keep-alive'],
    ['201 parameters', withParameters(201), '400 close'],
    ['a path that cannot be decoded', HEALTH.replace('healthz', '%'), '400 close'],
  ])('is answered when it has %s', async (_, request, answer) => {
    expect(await answerTo(request)).toBe(answer);
  });

  it.each([
    ['no host', NO_HOST],
    ['an unknown expectation', withHeader('expect: much')],
  ])('counts towards the limit on pipelining when it has %s', async (_, request) => {
    parsed = 0;
    const socket = openRaw(server.url);
    socket.end(request.repeat(500));
    await closing(socket);
    expect(parsed).toBeLessThan(40);
  });
});

it('asks the database once for readiness checks that overlap, and again afterwards', async () => {
  let answer!: () => void;
  const ping = jest.spyOn(server.app.db, 'ping');
  ping.mockImplementationOnce(() => new Promise((resolve) => (answer = resolve)));
  const socket = openRaw(server.url);
  let received = '';
  socket.on('data', (data) => (received += data)).write(HEALTH.replace('healthz', 'readyz').repeat(20));
  await until(() => answer);
  answer();
  await until(() => received.match(/HTTP\/1.1 \d/g)?.length === 20);
  expect(ping).toHaveBeenCalledTimes(1);

  ping.mockRejectedValueOnce(new Error('It has gone.'));
  expect((await fetch(`${server.url}/readyz`)).status).toBe(503);
});
