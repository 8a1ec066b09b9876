import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { PassThrough } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fastify } from 'fastify';
import { WebSocket } from 'ws';
import { limitConnections } from '../../../src/http/limits/connections';
import { STARTS_PER_TURN } from '../../../src/http/limits/starts';
import { paceStrangers } from '../../../src/http/limits/strangers';
import { Turns } from '../../../src/http/limits/turns';
import { MAX_UNKNOWN_PEERS } from '../../../src/http/websocket/subscriptions';
import type { Client } from '../../support/client';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { closeSockets, Socket, socketUrl } from '../events/subscriber';
import { closeRaw, openRaw, rawPost } from './raw-sockets';

const GET = 'GET / HTTP/1.1\r\nhost: test\r\n\r\n';

afterEach(() => {
  jest.restoreAllMocks();
  closeSockets();
  closeRaw();
});

/** The most that `count` rises by in one turn of the event loop, on its way to `total`. */
async function mostInATurn(total: number, count: () => number) {
  let most = 0;
  const deadline = Date.now() + 20_000;
  for (let before = count(); before < total && Date.now() < deadline; before = count()) {
    await nextTurn();
    most = Math.max(most, count() - before);
  }
  expect(count()).toBe(total);
  return most;
}

/** A frame from a client, with a mask of zeros. */
function frame(opcode: number, text: string) {
  return Buffer.concat([Buffer.from([0x80 + opcode, 0x80 + text.length, 0, 0, 0, 0]), Buffer.from(text)]);
}

describe('a flood', () => {
  const server = useServer('embedded');

  async function openWebSocket({ token }: Client) {
    const socket = new WebSocket(socketUrl(server.url), 'graphql-transport-ws').on('error', () => undefined);
    const [[{ socket: stream }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
    if (token) {
      socket.send(JSON.stringify({ type: 'connection_init', payload: { authorization: `Bearer ${token}` } }));
      await once(socket, 'message');
    }
    return { socket, stream };
  }

  it.each([
    ['a bad token', 401, 'GET /graphql HTTP/1.1\r\nhost: test\r\nauthorization: none\r\n\r\n'],
    ['no such path', 404, GET.replace('/', '/nothing')],
    ['a health check', 200, GET.replace('/', '/healthz')],
    ['a body that is too large', 413, rawPost({} as Client, '', 2_000_000)],
  ])('of requests with %s is answered a few in a turn', async (_, status, request) => {
    const sockets = Array.from({ length: 200 }, () => openRaw(server.url));
    for (const socket of sockets) socket.write(GET.replace('/', '/healthz'));
    await Promise.all(sockets.map((socket) => once(socket, 'data')));

    let answers = 0;
    for (const socket of sockets)
      socket.on('data', (data) => (answers += Number(data.includes(`HTTP/1.1 ${status}`)))).write(request);
    // What was left of one turn's room and the next, twice over for answers that arrive late.
    expect(await mostInATurn(200, () => answers)).toBeLessThanOrEqual(4 * STARTS_PER_TURN);
  });

  it.each([
    ['messages', frame(1, '{"type":"ping"}'), 'message'],
    ['pings', frame(9, ''), 'pong'],
  ])(
    "of %s is taken a few in a turn, over all of a user's WebSockets, and all are answered",
    async (_, one, event) => {
      const user = server.user();
      const sockets = await Promise.all(Array.from({ length: 40 }, () => openWebSocket(user)));
      let answers = 0;
      for (const { socket, stream } of sockets) {
        socket.on(event, () => answers++);
        stream.write(Buffer.concat(Array(100).fill(one)));
      }
      expect(await mostInATurn(4000, () => answers)).toBeLessThanOrEqual(30);
      for (const { socket } of sockets) socket.terminate();
    },
  );

  it("does not hold up another connection's preflight or health check", async () => {
    const health = GET.replace('/', '/healthz');
    const sockets = Array.from({ length: 600 }, () => openRaw(server.url));
    for (const socket of sockets) socket.write(health);
    await Promise.all(sockets.map((socket) => once(socket, 'data')));
    const other = openRaw(server.url);
    other.write(rawPost(server.user(), '{"query":"{ __typename }"}'));
    await once(other, 'data');

    let answers = 0;
    for (const socket of sockets) socket.on('data', () => answers++).write(health);
    await once(sockets[0], 'data');
    other.write(health);
    await once(other, 'data');
    expect(answers).toBeLessThan(300);
  });

  it('of frames with no token ends its connection', async () => {
    const { socket, stream } = await openWebSocket(server.anonymous);
    let answers = 0;
    socket.on('pong', () => answers++);
    stream.write(Buffer.concat(Array(100).fill(frame(9, ''))));
    await once(socket, 'close');
    expect(answers).toBeLessThanOrEqual(16);
  });

  it('of frames with another subprotocol is not parsed either', async () => {
    const socket = new WebSocket(socketUrl(server.url)).on('error', () => undefined);
    const emit = jest.spyOn(WebSocket.prototype, 'emit');
    socket.on('upgrade', ({ socket: stream }) => stream.write(Buffer.concat(Array(1000).fill(frame(9, '')))));
    expect((await once(socket, 'close'))[0]).toBe(4406);
    expect(emit.mock.calls.filter(([event]) => event === 'ping').length).toBeLessThanOrEqual(16);
  });

  it('of frames is not parsed on once its connection is gone', async () => {
    const { socket, stream } = await openWebSocket(server.user());
    const emit = jest.spyOn(WebSocket.prototype, 'emit');
    const dismiss = jest.spyOn(Turns.prototype, 'dismiss');
    const calls = (name: string) => emit.mock.calls.filter(([event]) => event === name).length;
    stream.write(Buffer.concat(Array(10_000).fill(frame(9, ''))));
    await once(socket, 'pong');
    stream.resetAndDestroy();
    await until(() => dismiss.mock.calls.length > 0 && calls('close') >= 2);
    expect(calls('ping')).toBeGreaterThan(0);
    expect(calls('ping')).toBeLessThan(1000);
  });

  it('of WebSockets with no token closes the oldest of them, and none that has been accepted', async () => {
    // The protocol's own deadline for a token must not come first, however busy the machine is.
    const { setTimeout: after } = globalThis;
    jest
      .spyOn(globalThis, 'setTimeout')
      .mockImplementation((run, ms, ...rest) => after(run, ms === 3000 ? 60_000 : ms, ...rest));
    const user = new Socket(server.user());
    await user.ask('{ viewer { id } }');
    const upgrade = `GET /graphql HTTP/1.1\r\nhost: test\r\nconnection: upgrade\r\nupgrade: websocket\r
sec-websocket-version: 13\r\nsec-websocket-key: ${'A'.repeat(22)}==\r\nsec-websocket-protocol: graphql-transport-ws\r\n\r\n`;
    const sockets = Array.from({ length: MAX_UNKNOWN_PEERS }, () => openRaw(server.url).resume());
    for (const socket of sockets) socket.write(GET.replace('/', '/healthz'));
    await Promise.all(sockets.map((socket) => once(socket, 'data')));
    const { socket: oldest } = await openWebSocket(server.anonymous);
    const closed = once(oldest, 'close');
    let upgraded = 0;
    for (const socket of sockets) socket.once('data', () => upgraded++).write(upgrade);
    expect(await mostInATurn(sockets.length, () => upgraded)).toBeLessThanOrEqual(4 * STARTS_PER_TURN);
    expect((await closed)[0]).toBe(1006);
    expect((await user.ask('{ viewer { id } }')).errors).toBeUndefined();
    expect((await new Socket(server.user()).ask('{ viewer { id } }')).errors).toBeUndefined();
  });
});

function urlOf(server: Server) {
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

describe('requests that are sent ahead', () => {
  let server: Server;
  let started: number;

  beforeEach(async () => {
    started = 0;
    server = createServer(() => started++).listen(0, '127.0.0.1');
    limitConnections(server);
    await once(server, 'listening');
  });
  afterEach(() => server.close().closeAllConnections());

  it('end their connection past 32, and the rest are never parsed', async () => {
    const socket = openRaw(urlOf(server)).resume();
    socket.write(GET.repeat(2000));
    await until(() => socket.destroyed);
    expect(started).toBe(33);
  });

  it('end their connection past 1,000 in all, which leaves room for a client that sends one at a time', async () => {
    const sockets = Array.from({ length: 40 }, () => openRaw(urlOf(server)).resume());
    for (const socket of sockets) socket.write(GET.repeat(26));
    await until(() => started === 40 * 26);
    const [oneTooMany, plain] = [openRaw(urlOf(server)).resume(), openRaw(urlOf(server)).resume()];
    oneTooMany.write(GET.repeat(2));
    await until(() => oneTooMany.destroyed);
    plain.write(GET);
    const [, response] = await once(server, 'request');
    response.end();
    await once(plain, 'data');
    expect(sockets.filter((socket) => socket.destroyed)).toEqual([]);

    // The room comes back after their connections have gone.
    closeRaw();
    await until(async () => {
      const before = started;
      const socket = openRaw(urlOf(server)).resume();
      socket.write(GET.repeat(3));
      await until(() => socket.destroyed || started === before + 3);
      return started === before + 3;
    });
  });
});

describe('answers that find their queue full', () => {
  it('leave at once, and end their connections', async () => {
    const app = fastify();
    paceStrangers(app, 10);
    const count = STARTS_PER_TURN + 15;
    const waiting: (() => void)[] = [];
    app.get('/', (_, reply) => {
      if (waiting.push(() => reply.send('ok')) === count) for (const send of waiting) send();
    });
    const answers = await Promise.all(Array.from({ length: count }, () => app.inject('/')));
    expect(answers.map(({ body }) => body)).toEqual(Array(count).fill('ok'));
    expect(answers.filter(({ headers }) => headers.connection === 'close')).toHaveLength(5);
  });
});

describe('a server with as many connections as it keeps', () => {
  it('makes room by closing the one that has been idle longest, and never one that awaits an answer', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    limitConnections(server, 3);
    await once(server, 'listening');
    const open = async () => {
      const socket = openRaw(urlOf(server)).resume();
      await once(server, 'connection');
      return socket;
    };
    const waiting = await open();
    waiting.write('GET / HTTP/1.1\r\nhost: test\r\n\r\n');
    const [, response] = await once(server, 'request');
    const idle = [await open(), await open(), await open(), await open()];

    await until(() => idle[0].destroyed);
    response.end();
    await once(waiting, 'data');
    expect(idle.map((socket) => socket.destroyed)).toEqual([true, false, false, false]);
    server.close().closeAllConnections();
  });

  it('counts one that it passed over again, once its answer begins to leave in pieces', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    limitConnections(server, 1);
    await once(server, 'listening');
    const open = () => openRaw(urlOf(server)) && once(server, 'connection');
    openRaw(urlOf(server)).write(GET);
    const [{ socket }, response] = await once(server, 'request');
    await nextTurn();
    await open();
    expect(socket.destroyed).toBe(false);

    new PassThrough().pipe(response.setHeader('content-length', 10));
    await open();
    expect(socket.destroyed).toBe(true);
    server.close().closeAllConnections();
  });

  it('makes room by closing one that does not read its answer', async () => {
    const server = createServer((_, response) => response.end(Buffer.alloc(20_000_000))).listen(
      0,
      '127.0.0.1',
    );
    limitConnections(server, 1);
    await once(server, 'listening');
    openRaw(urlOf(server)).pause().write(GET);
    const [{ socket }] = await once(server, 'request');
    await nextTurn();
    openRaw(urlOf(server));
    await once(server, 'connection');
    expect(socket.destroyed).toBe(true);
    server.close().closeAllConnections();
  });
});
