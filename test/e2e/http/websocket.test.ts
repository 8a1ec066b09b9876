import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { Client, type Json, tokenFor } from '../../support/client';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { closeSockets, INBOX, Socket, socketUrl } from '../events/subscriber';

describe('the WebSocket at /graphql', () => {
  const server = useServer('embedded', { INTROSPECTION: 'false', RATE_LIMIT_PER_MINUTE: '2' });
  const subscriptions = () => server.metric('claimbox_subscriptions');
  afterEach(async () => {
    jest.restoreAllMocks();
    closeSockets();
    await until(async () => (await subscriptions()) === 0);
  });

  async function openRaw(url = server.url) {
    const socket = new WebSocket(socketUrl(url), 'graphql-transport-ws').on('error', () => undefined);
    await once(socket, 'open');
    socket.send(
      JSON.stringify({ type: 'connection_init', payload: { authorization: `Bearer ${tokenFor('raw')}` } }),
    );
    await once(socket, 'message');
    return socket;
  }

  it.each(['params', 'header'] as const)('takes the token from the %s', async (place) => {
    const user = server.user();
    expect(await new Socket(user, place).ask('{ viewer { id } }')).toEqual({
      data: { viewer: { id: user.id } },
    });
  });

  it.each([
    ['no token', undefined, /connectionParams/],
    ["another server's token", tokenFor('someone', 'user', {}, 'another secret'), /not signed with a key/],
    ['an expired token', tokenFor('someone', 'user', { exp: 1 }), /expired/],
  ])('closes on %s, saying why', async (_name, token, reason) => {
    const socket = new Socket(new Client(server.url, token));
    expect(await until(() => socket.closed)).toEqual({ code: 4403, reason: expect.stringMatching(reason) });
  });

  it('closes by itself when the token expires', async () => {
    const exp = Math.ceil(Date.now() / 1000) + 3600;
    server.freeze(new Date(exp * 1000 - 50));
    const socket = new Socket(new Client(server.url, tokenFor('brief', 'user', { exp })));
    await socket.watchInbox();
    server.advance(50);
    expect(await until(() => socket.closed)).toEqual({ code: 4403, reason: 'The token has expired.' });
  });

  const nested = (levels: number): string =>
    levels ? `rewards(first: 100) { nodes { user { ${nested(levels - 1)} } } }` : 'id';
  it.each([
    ['a syntax error', '{ viewer {', 'GRAPHQL_PARSE_FAILED'],
    ['an unknown field', '{ viewer { nothing } }', 'GRAPHQL_VALIDATION_FAILED'],
    ['a query that is too deep', `{ viewer { ${nested(8)} } }`, 'BAD_USER_INPUT'],
    ['a query that costs too much', `{ viewer { ${nested(3)} } }`, 'BAD_USER_INPUT'],
    [
      'a missing variable',
      'query ($n: Int!) { viewer { claims(first: $n) { totalCount } } }',
      'BAD_USER_INPUT',
    ],
    ["another role's field", '{ users { totalCount } }', 'FORBIDDEN'],
  ])('refuses %s as HTTP does', async (_name, query, code) => {
    const user = server.user();
    const { errors } = await new Socket(user).ask(query);
    expect(errors[0].extensions.code).toBe(code);
    expect(errors).toEqual((await user.send(query)).errors);
  });

  it.each([
    ['depth', 8],
    ['cost', 3],
  ])('holds a subscription to the %s limit', async (limit, levels) => {
    const query = `subscription { inboxChanged { user { ${nested(levels)} } } }`;
    const { errors } = await new Socket(server.user()).ask(query);
    expect(errors[0].extensions).toMatchObject({ code: 'BAD_USER_INPUT', limit });
  });

  it('runs a mutation that is sent just before the client closes', async () => {
    const [id] = await server.service.grant('raw', [7]);
    const socket = await openRaw();
    const query = `mutation { claimRewards(input: { rewardIds: ["${id}"] }) { status } }`;
    socket.send(JSON.stringify({ id: '1', type: 'subscribe', payload: { query } }));
    socket.close(1000);
    expect((await once(socket, 'close'))[0]).toBe(1000);
    await until(async () => (await server.user('raw').balance()) === 7);
  });

  it('takes frames of any length, in fragments, with a ping between them, and a byte at a time', async () => {
    const socket = await openRaw();
    const stream = (socket as unknown as { _socket: Writable })._socket;
    const ping = (length: number) => JSON.stringify({ type: 'ping', payload: { text: 'x'.repeat(length) } });
    const pong = async () => JSON.parse(String((await once(socket, 'message'))[0])).payload.text.length;
    const overhead = ping(0).length;
    for (const bytes of [125, 126, 16_384, 65_535, 65_536, 900_000]) {
      socket.send(ping(bytes - overhead));
      expect(await pong()).toBe(bytes - overhead);
    }

    socket.send(ping(300).slice(0, 200), { fin: false });
    socket.ping();
    socket.send(ping(300).slice(200));
    expect((await Promise.all([pong(), once(socket, 'pong')]))[0]).toBe(300);

    const answer = pong();
    for (const byte of [0x81, 0xfe, 0, 200, 0, 0, 0, 0, ...Buffer.from(ping(200 - overhead))]) {
      stream.write(Buffer.of(byte));
      await sleep(1);
    }
    expect(await answer).toBe(200 - overhead);
    socket.terminate();
  });

  it('obeys INTROSPECTION', async () => {
    const { errors } = await new Socket(server.user()).ask('{ __schema { __typename } }');
    expect(errors[0].message).toMatch(/introspection has been disabled/);
  });

  it('shares the rate limit with HTTP', async () => {
    const user = server.user();
    const socket = new Socket(user);
    const claimAll = 'mutation { claimAllRewards { status } }';
    await user.ask(claimAll);
    expect((await socket.ask(claimAll)).errors).toBeUndefined();
    expect((await socket.ask(claimAll)).errors[0].extensions.code).toBe('RATE_LIMITED');
  });

  it('masks an error in one change, and goes on to the next', async () => {
    const user = server.user();
    const socket = new Socket(user);
    const inbox = socket.start('subscription { inboxChanged { user { phone } } }');
    await until(subscriptions);
    jest.spyOn(server.app.services.users, 'phoneOf').mockImplementationOnce(() => {
      throw new Error('select secret from users');
    });
    await server.service.grant(user.id, [1]);
    await server.service.grant(user.id, [1]);
    await until(() => inbox.results.length === 2);
    expect(inbox.results[0].errors[0].extensions).toEqual({
      code: 'INTERNAL_SERVER_ERROR',
      requestId: expect.any(String),
    });
    expect(JSON.stringify([inbox.results, server.logLines])).not.toContain('select secret');
    expect(inbox.results[1].errors).toBeUndefined();
  });

  it('holds 20 operations, and frees the place of one that ends', async () => {
    const socket = new Socket(server.user());
    const open = Array.from({ length: 20 }, () => socket.start(INBOX));
    expect((await socket.ask(INBOX)).errors[0].extensions).toEqual({
      code: 'BAD_USER_INPUT',
      limit: 'socketOperations',
      max: 20,
    });
    await until(async () => (await subscriptions()) === 20);
    open[0].stop();
    await until(async () => (await subscriptions()) === 19);
    expect((await socket.ask('{ __typename }')).errors).toBeUndefined();
  });

  it('keeps one live subscription when an id is completed and used again at once', async () => {
    const socket = await openRaw();
    const heard: { id: string; type: string }[] = [];
    socket.on('message', (data) => heard.push(JSON.parse(String(data))));
    const subscribe = (id: string, query = INBOX) => ({ id, type: 'subscribe', payload: { query } });
    const burst = async (last: string, messages: object[]) => {
      // Corked, so that the server reads them all in one turn.
      const stream = (socket as Json)._socket;
      stream.cork();
      for (const message of [...messages, subscribe(last, '{ viewer { id } }')]) {
        socket.send(JSON.stringify(message));
      }
      stream.uncork();
      await until(() => heard.some(({ id, type }) => id === last && type === 'complete'));
    };
    const again = [{ id: '1', type: 'complete' }, subscribe('1')];
    try {
      await burst('a', [subscribe('1'), ...again, ...again]);
      await until(async () => (await subscriptions()) === 1, 2000);
      await burst('b', again);
      await until(async () => (await subscriptions()) === 1, 2000);
      await server.service.grant('raw', [1]);
      await until(() => heard.some(({ id }) => id === '1'));
      expect(heard.filter(({ id }) => id === '1')).toMatchObject([{ type: 'next' }]);

      socket.send(JSON.stringify(subscribe('1')));
      expect((await once(socket, 'close'))[0]).toBe(4409);
    } finally {
      socket.terminate();
    }
  });

  it('takes a large message from a service, and not from an end user', async () => {
    const variables = { padding: 'x'.repeat(1024 * 1024) };
    expect((await new Socket(server.service).ask('{ __typename }', variables)).errors).toBeUndefined();
    const socket = new Socket(server.user());
    await socket.ask('{ __typename }', variables);
    expect(socket.closed).toEqual({
      code: 1009,
      reason: 'The message has too many bytes: the limit is 1048576.',
    });
  });

  it('drops a client that keeps asking and does not read', async () => {
    const socket = await openRaw();
    socket.pause();
    const ping = JSON.stringify({ type: 'ping', payload: { padding: 'x'.repeat(1_000_000) } });
    let sent = 0;
    while (sent < 200 && !(await new Promise((resolve) => socket.send(ping, resolve)))) sent++;
    socket.terminate();
    expect(sent).toBeLessThan(200);
  });

  it('answers a mutation in flight before it stops, and is not held up by a client that does not read', async () => {
    const leaving = await new TestServer().start(server.env);
    const deaf = await openRaw(leaving.url);
    deaf.pause();
    const { users } = leaving.app.services;
    const upsert = users.upsert.bind(users);
    let stopped: Promise<void> | undefined;
    jest.spyOn(users, 'upsert').mockImplementation(async (actor, input) => {
      stopped = leaving.stop();
      await new Promise((resolve) => setTimeout(resolve, 50));
      return upsert(actor, input);
    });
    const answer = await new Socket(leaving.service).ask(
      'mutation { upsertUser(input: { id: "last" }) { user { id } } }',
    );
    expect(answer).toEqual({ data: { upsertUser: { user: { id: 'last' } } } });
    await stopped;
    deaf.terminate();
  });

  it('tells a subscription sent over HTTP where to go', async () => {
    expect(await server.user().errorOf(INBOX)).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(/WebSocket/),
    });
  });

  it('answers as usual an HTTP request that offers to upgrade to h2c', async () => {
    const user = server.user();
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': 'AAMAAABk' };
    const warnings = jest.spyOn(process, 'emitWarning');
    for (let size = 0; size < 300_000; size += 20_000) {
      const body = JSON.stringify({ query: '{ viewer { id } }', variables: { padding: 'x'.repeat(size) } });
      expect((await user.post(body, headers)).data).toEqual({ viewer: { id: user.id } });
    }
    expect(warnings).not.toHaveBeenCalled();
  });

  it('is at no other path', async () => {
    const [error] = await once(
      new WebSocket(`${socketUrl(server.url)}/other`, 'graphql-transport-ws'),
      'error',
    );
    expect(error.message).toBe('Unexpected server response: 404');
  });
});
