import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs, { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { fastify, type FastifyInstance } from 'fastify';
import { serveAssets } from '../../../src/http/assets';
import { limitConnections } from '../../../src/http/limits/connections';
import { MAX_DOWNLOADS, paceDownload, PIECE_BYTES } from '../../../src/http/limits/downloads';
import { STARTS_PER_TURN } from '../../../src/http/limits/starts';
import { until } from '../../support/until';
import { closeRaw, openRaw } from './raw-sockets';

/** More than the kernel takes for a client that does not read. */
const TEXT = randomBytes(10_000_001).toString('hex');
const GET = 'GET /assets/large.js HTTP/1.1\r\nhost: test\r\n\r\n';

let root: string, app: FastifyInstance, url: string;
let sockets: Socket[];

async function serve(maxConnections?: number) {
  app = fastify({ forceCloseConnections: true });
  limitConnections(app.server, maxConnections);
  sockets = [];
  app.server.on('connection', (socket) => sockets.push(socket));
  await serveAssets(app, root, { 'x-own': 'yes' });
  url = await app.listen({ host: '127.0.0.1', port: 0 });
}

function get(name: string, headers = {}, method = 'GET') {
  return fetch(`${url}/assets/${name}`, { method, headers: { 'accept-encoding': 'identity', ...headers } });
}

beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'claimbox-assets-'));
  writeFileSync(join(root, 'large.js'), TEXT);
  writeFileSync(join(root, 'large.js.gz'), gzipSync('compressed'));
  writeFileSync(join(root, 'icon.svg'), '<svg/>');
});
afterEach(async () => {
  jest.restoreAllMocks();
  closeRaw();
  await app.close();
  rmSync(root, { recursive: true, force: true });
});

it('sends a file whole, or a compressed copy that it has and the client takes', async () => {
  await serve();
  const plain = await get('large.js');
  expect(Object.fromEntries(plain.headers)).toMatchObject({
    'content-type': 'text/javascript; charset=utf-8',
    'content-length': String(TEXT.length),
    'x-own': 'yes',
  });
  expect((await plain.text()) === TEXT).toBe(true);

  const accepts = { 'accept-encoding': 'br, gzip' };
  expect(await (await get('large.js', accepts)).text()).toBe('compressed');
  const icon = await get('icon.svg', accepts);
  expect([icon.headers.get('content-type'), await icon.text()]).toEqual(['image/svg+xml', '<svg/>']);
  expect((await get('large.js.gz')).status).toBe(404);
});

it('answers HEAD, and a request for a file that the client has, with no body', async () => {
  await serve();
  const head = await get('large.js', {}, 'HEAD');
  expect([head.headers.get('content-length'), await head.text()]).toEqual([String(TEXT.length), '']);

  const has = { 'if-none-match': head.headers.get('etag') };
  expect([(await get('large.js', has)).status, (await get('icon.svg', has)).status]).toEqual([304, 200]);
});

it('starts with no assets built', async () => {
  rmSync(root, { recursive: true });
  await serve();
  expect((await get('icon.svg')).status).toBe(404);
});

it('lets nobody cache a failure to read a file, and tries again', async () => {
  await serve();
  renameSync(join(root, 'icon.svg'), join(root, 'away'));
  const failed = await get('icon.svg');
  expect([failed.status, failed.headers.get('cache-control')]).toEqual([500, null]);
  renameSync(join(root, 'away'), join(root, 'icon.svg'));
  expect(await (await get('icon.svg')).text()).toBe('<svg/>');
});

it('reads a file once, however often it is asked for and left unread', async () => {
  await serve();
  const read = jest.spyOn(fs.promises, 'readFile');
  openRaw(url).pause().write(GET.repeat(20));
  await until(() => sockets[0]?.bytesWritten > 0);

  expect((await (await get('large.js')).text()) === TEXT).toBe(true);
  expect(read).toHaveBeenCalledTimes(1);
});

it('sends a few pieces in a turn, over all downloads', async () => {
  await serve();
  const clients = Array.from({ length: 40 }, () => openRaw(url).pause());
  await until(() => sockets.length === clients.length);
  for (const client of clients) client.write(GET);

  const sent = () => sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0);
  let most = 0;
  for (let before = 0; sockets.some((socket) => socket.bytesWritten < PIECE_BYTES); before = sent()) {
    await nextTurn();
    most = Math.max(most, sent() - before);
  }
  // What was left of one turn's room, the next turn's, and the headers.
  expect(most).toBeGreaterThan(0);
  expect(most).toBeLessThan(3 * STARTS_PER_TURN * PIECE_BYTES);
});

it('closes a download that is not read, to make room for a new connection', async () => {
  await serve(1);
  openRaw(url).pause().write(GET);
  await until(() => sockets[0]?.bytesWritten > 0);
  openRaw(url);
  await once(app.server, 'connection');
  expect(sockets.map((socket) => socket.destroyed)).toEqual([true, false]);
});

it('refuses a large file while too many wait for their next piece, and no small one', async () => {
  await serve();
  // A turn in which nothing starts gives the queue all its room.
  await nextTurn();
  await nextTurn();
  const large = Buffer.alloc(PIECE_BYTES + 1);
  const downloads = Array.from({ length: MAX_DOWNLOADS + STARTS_PER_TURN }, () => {
    const download = paceDownload(large) as Readable;
    download.read(0);
    return download;
  });
  expect(() => paceDownload(large)).toThrow('Too many downloads');
  expect(paceDownload(large.subarray(1))).toHaveLength(PIECE_BYTES);

  await Promise.all(downloads.map((download) => download.toArray()));
  expect(await buffer(paceDownload(large) as Readable)).toHaveLength(large.length);
});
