import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createServer } from 'node:tls';
import { Redis } from 'ioredis';
import { createLogger } from '../../src/runtime/log';
import { connectRedis } from '../../src/runtime/redis';
import { TestRedis } from '../support/redis';
import { TestServer, useServer } from '../support/test-server';
import { until } from '../support/until';
import { Switchboard } from './switchboard';

const silent = createLogger('silent');
const portOf = ({ url }: TestRedis) => Number(new URL(url).port);

it('sends the server name to a rediss:// host', async () => {
  const names: string[] = [];
  const server = createServer({
    SNICallback(name, done) {
      names.push(name);
      done(new Error('The name is all that was wanted.'));
    },
  });
  await once(server.listen(0, 'localhost'), 'listening');
  const redis = connectRedis(`rediss://localhost:${(server.address() as AddressInfo).port}`, silent);
  try {
    expect(await until(() => names[0], 5000)).toBe('localhost');
  } finally {
    redis.disconnect();
    server.close();
  }
});

describe('when Redis turns read-only', () => {
  const base = useServer('embedded', { RATE_LIMIT_PER_MINUTE: '3' });
  let old: TestRedis, next: TestRedis, board: Switchboard, url: string;

  beforeEach(async () => {
    [old, next] = [await new TestRedis().start(), await new TestRedis().start()];
    board = new Switchboard(portOf(old));
    url = await board.listen(old.url);
  });
  afterEach(async () => {
    board.close();
    await Promise.all([old.stop(), next.stop()]);
  });

  async function demote() {
    const admin = new Redis(old.url);
    // Otherwise it would leave a dump.rdb in this folder.
    await admin.config('SET', 'repl-diskless-load', 'swapdb');
    await admin.replicaof('127.0.0.1', portOf(next)).finally(() => admin.disconnect());
  }

  it('the log says so, and the rate limit is shared again once the address leads to a primary', async () => {
    const servers = [new TestServer(), new TestServer()];
    for (const server of servers) await server.start({ ...base.env, REDIS_URL: url });
    async function isShared() {
      const { id } = base.user();
      let refused = 0;
      for (let turn = 0; turn < 5; turn++)
        await servers[turn % 2]
          .user(id)
          .claimAll()
          .catch(() => refused++);
      return refused === 2;
    }

    try {
      await until(isShared);
      await demote();
      expect(await isShared()).toBe(false);
      expect(servers[0].logLines.join()).toContain('Redis is read-only');
      board.databasePort = portOf(next);
      await until(isShared);
    } finally {
      for (const server of servers) await server.stop();
    }
  });

  it('a connection that only publishes moves to the primary too', async () => {
    const [publisher, subscriber] = [connectRedis(url, silent), new Redis(next.url)];
    try {
      await Promise.all([once(publisher, 'ready'), subscriber.subscribe('news')]);
      await demote();
      board.databasePort = portOf(next);
      let news: unknown;
      subscriber.on('message', (...message) => (news = message));
      await until(() =>
        publisher.publish('news', 'hello').then(
          () => news,
          () => news,
        ),
      );
      expect(news).toEqual(['news', 'hello']);
    } finally {
      for (const redis of [publisher, subscriber]) redis.disconnect();
    }
  });
});
