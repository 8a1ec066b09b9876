import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import { WebSocket } from 'ws';
import type { Client } from '../../support/client';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { closeSockets, INBOX, Socket, socketUrl } from '../events/subscriber';
import { aliases, nested, repeat, userWithClaim } from './large-claims';
import { closeRaw, openRaw, rawPost } from './raw-sockets';

const INBOX_PAGE = `{ viewer { claimableCount wallets { balance } rewards(filter: { status: PENDING }, first: 100) {
  totalCount nodes { id title amount claimable expiresAt metadata } pageInfo { hasNextPage endCursor } } } }`;
const RATE_LIMITED = { code: 'RATE_LIMITED', retryAfterMs: expect.any(Number) };

afterEach(() => {
  jest.restoreAllMocks();
  closeSockets();
  closeRaw();
});

/** Makes a method's calls wait until they are let go. */
function holdCalls<Owner extends object>(owner: Owner, name: keyof Owner) {
  const original = (owner[name] as () => unknown).bind(owner) as (...args: unknown[]) => unknown;
  let letGo!: () => void;
  const gate = new Promise<void>((resolve) => (letGo = resolve));
  const spy = jest.spyOn(owner as Record<string, typeof original>, name as string);
  spy.mockImplementation((...args) => gate.then(() => original(...args)));
  return { calls: spy.mock.calls, letGo };
}

/** Budgets go by this clock. It must never go back, so it stays ahead for the rest of the file. */
function skipAhead(ms: number) {
  const now = performance.now.bind(performance);
  performance.now = () => now() + ms;
}

describe("a caller's budget of time", () => {
  // So little that any large request uses it up, on any machine.
  const server = useServer('embedded', { RATE_LIMIT_MS_PER_SECOND: '1' });
  const LARGE = `{ viewer { ${nested(100, aliases(9, 'id'))} } }`;

  async function exhaust(client: Client, query: string) {
    for (let tries = 0; tries < 50; tries++) {
      const answer = await client.send(query);
      if (answer.status === 429) return answer.errors?.[0].extensions;
    }
    throw new Error('It was never refused.');
  }

  it('refuses who has used it up, over any connection and before anything runs, until the time that it names', async () => {
    const user = await userWithClaim(server, 100);
    const { retryAfterMs } = await exhaust(user, LARGE);
    await server.service.grant(user.id, [5]);
    const statements = await server.statementsOf(async () => {
      expect(await user.errorOf('mutation { claimAllRewards { status } }')).toMatchObject(RATE_LIMITED);
    });
    expect(statements).toEqual([]);
    expect((await new Socket(user).ask(INBOX_PAGE)).errors[0].extensions).toEqual(RATE_LIMITED);
    await server.user().ask(INBOX_PAGE);

    skipAhead(retryAfterMs);
    expect(await user.balance()).toBe(100);
  });

  it('is checked again for each large request that was waiting', async () => {
    const user = await userWithClaim(server, 100);
    const answers = await Promise.all(Array.from({ length: 8 }, () => user.send(LARGE)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(7).fill(429)]);
  });

  it('pays for many counts, though their answer is small', async () => {
    const counts = repeat(100, (index) => `a${index}: rewards(filter: { type: "T${index}" }) { totalCount }`);
    expect(await exhaust(server.user(), `{ viewer { ${counts} } }`)).toEqual(RATE_LIMITED);
  });

  it('is shared by callers with no token, whatever address they claim, but lets their health checks through', async () => {
    const query = getIntrospectionQuery();
    await exhaust(server.anonymous, `{ __schema { types { fields { ${aliases(100, 'name')} } } } }`);
    const forwarded = await server.anonymous.post(JSON.stringify({ query }), {
      'x-forwarded-for': '203.0.113.7',
    });
    expect(forwarded.status).toBe(429);
    expect(await server.anonymous.ask('{ __typename }')).toEqual({ __typename: 'Query' });
    await server.user().ask(query);
  });

  it('is not touched by a user who reads and claims without a pause, or by a backend', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, Array(60).fill(1));
    const work = async () => {
      for (let id = ids.pop(); id; id = ids.pop()) {
        await user.ask(INBOX_PAGE);
        await user.claim(
          [id],
          {},
          'items { outcome reward { id status } } user { claimableCount wallet { balance } }',
        );
      }
    };
    await Promise.all(Array.from({ length: 30 }, work));
    expect(await user.balance()).toBe(60);
    for (let count = 0; count < 3; count++) await server.service.ask(getIntrospectionQuery());
  });

  it('is paid by a subscription for each change', async () => {
    const user = await userWithClaim(server, 100);
    const socket = new Socket(user);
    const changes = socket.start(
      `subscription { inboxChanged { user { ${nested(100, aliases(9, 'id'))} } } }`,
    );
    await until(() => server.metric('claimbox_subscriptions'));
    await server.service.grant(user.id, [1]);
    await until(() => changes.results.length === 1);
    expect(changes.results[0].errors).toBeUndefined();
    expect(await user.errorOf(INBOX_PAGE)).toMatchObject(RATE_LIMITED);
  });

  it('puts off a change that it cannot pay for, and then sends it whole', async () => {
    const user = await userWithClaim(server, 100);
    await until(async () => (await server.metric('claimbox_subscriptions')) === 0);
    const changes = new Socket(user).start(`subscription { inboxChanged { user { ${nested(100, 'id')} } } }`);
    await until(() => server.metric('claimbox_subscriptions'));
    const { retryAfterMs } = await exhaust(user, LARGE);
    skipAhead(Math.max(retryAfterMs - 1000, 0));
    await server.service.grant(user.id, [1]);
    await until(() => changes.results.length === 1);
    expect(changes.results[0].errors).toBeUndefined();
    expect(changes.results[0].data.inboxChanged.user.rewards.nodes).toHaveLength(100);
  });
});

describe("a caller's share of the server", () => {
  const server = useServer('embedded');

  it('is eight running requests; a thousand may be open, and others are not held up', async () => {
    const user = server.user();
    const { calls, letGo } = holdCalls(server.app.services.users, 'phoneOf');
    const request = rawPost(user, '{"query":"{ viewer { phone } }"}');
    let heard = '';
    for (let count = 0; count < 40; count++)
      openRaw(server.url)
        .on('data', (data) => (heard += data))
        .write(request.repeat(25));
    await until(() => calls.length >= 8);
    // A probe that comes before the thousandth request waits with them, so each is given only a moment.
    const refused = await until(() => Promise.race([user.send('{ __typename }'), sleep(200)]));
    expect([refused.status, refused.errors?.[0].extensions]).toEqual([429, RATE_LIMITED]);
    await server.user().ask(INBOX_PAGE);
    expect(calls).toHaveLength(8);
    letGo();
    await until(() => heard.split('HTTP/1.1 ').length > 1000);
  });

  it('lets a user read while their writes wait', async () => {
    const user = server.user();
    const { calls, letGo } = holdCalls(server.app.services.claims, 'claimAll');
    const claims = Array.from({ length: 20 }, () => user.claimAll());
    await until(() => calls.length === 20);
    await user.ask(INBOX_PAGE);
    letGo();
    await Promise.all(claims);
  });

  it('drops the connections of one who leaves more than 32 MiB of answers unread', async () => {
    const user = await userWithClaim(server, 100, 'x'.repeat(4000));
    const body = JSON.stringify({ query: `{ viewer { ${nested(38, 'metadata')} } }` });
    const sockets = [];
    for (let count = 0; count < 3; count++) {
      const socket = openRaw(server.url);
      socket.write(rawPost(user, body));
      await once(socket, 'readable');
      sockets.push(socket);
    }
    await user.balance();
    const received = sockets.map(
      (socket) =>
        new Promise((resolve) => {
          let bytes = 0;
          socket
            .on('close', () => resolve('cut'))
            .on('data', (data) => (bytes += data.length) > 15_200_000 && resolve('whole'));
          socket.resume();
        }),
    );
    expect(await Promise.all(received)).toEqual(['cut', 'whole', 'whole']);
  });

  it('refuses large bodies while 16 MiB of others are still arriving, and takes them again afterwards', async () => {
    const large = JSON.stringify({ query: '{ __typename }', variables: { padding: 'x'.repeat(900_000) } });
    const user = server.user();
    const statusOf = (client: Client) =>
      client.post(large).then(
        ({ status }) => status,
        () => 'closed',
      );
    // One more stalled body each time, since it may be that one which is refused, and not the probe.
    await until(async () => {
      openRaw(server.url).write(rawPost(user, large, large.length + 1));
      await sleep(50);
      return (await statusOf(user)) !== 200;
    });
    expect([await statusOf(server.user()), (await user.send(INBOX_PAGE)).status]).toEqual([200, 200]);
    closeRaw();
    await until(async () => (await statusOf(user)) === 200);
  });

  it('is 20 subscriptions over all connections, and one that ends frees its place', async () => {
    const user = server.user();
    const sockets = [new Socket(user), new Socket(user)];
    const subscriptions = () => server.metric('claimbox_subscriptions');
    for (const socket of sockets) for (let count = 0; count < 10; count++) socket.start(INBOX);
    await until(async () => (await subscriptions()) === 20);
    expect((await sockets[0].ask(INBOX)).errors[0].extensions).toEqual({
      code: 'BAD_USER_INPUT',
      limit: 'subscriptions',
      max: 20,
    });
    new Socket(server.user()).start(INBOX);
    await until(async () => (await subscriptions()) === 21);

    sockets[1].client.terminate();
    await until(async () => (await subscriptions()) === 11);
    for (let count = 0; count < 9; count++) sockets[0].start(INBOX);
    await until(async () => (await subscriptions()) === 20);
    const padded = `${INBOX} #${'x'.repeat(40_000)}`;
    expect((await sockets[0].ask(padded)).errors[0].extensions.limit).toBe('subscriptionBytes');
  });

  it('is 100 WebSockets', async () => {
    const user = server.user();
    const sockets = Array.from({ length: 100 }, () => new Socket(user));
    await Promise.all(sockets.map((socket) => socket.ask('{ __typename }')));
    const another = new Socket(user);
    expect(await until(() => another.closed)).toEqual({
      code: 1013,
      reason: expect.stringContaining('the limit is 100'),
    });
    sockets[0].client.terminate();
    await until(async () => (await new Socket(user).ask('{ __typename }')).data);
  });

  it('ends a WebSocket whose message passes 1 MiB, without waiting for the rest of it', async () => {
    const socket = new WebSocket(socketUrl(server.url), 'graphql-transport-ws').on('error', () => undefined);
    await once(socket, 'open');
    socket.send('x'.repeat(1_500_000), { fin: false });
    expect((await once(socket, 'close'))[0]).toBe(1009);
  });
});
