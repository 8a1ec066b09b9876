import type { Client } from '../../support/client';
import { HAS_REDIS, TestRedis } from '../../support/redis';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';

const CLAIM = 'mutation { claimAllRewards { status } }';

async function codesOf(clients: Client[]) {
  const codes = [];
  for (const client of clients) codes.push((await client.send(CLAIM)).errors?.[0].extensions.code ?? 'ok');
  return codes;
}

describe('the rate limit', () => {
  const server = useServer('embedded', { RATE_LIMIT_PER_MINUTE: '3' });

  it("counts each end user's mutations, aliases included, and says when to come back", async () => {
    const user = server.user();
    await user.ask(
      'mutation { a: claimAllRewards { status } b: claimAllRewards { status } c: claimAllRewards { status } }',
    );
    await server.service.grant(user.id, [5]);
    const { code, retryAfterMs } = await user.errorOf(CLAIM);

    expect([code, retryAfterMs > 0 && retryAfterMs <= 60_000]).toEqual(['RATE_LIMITED', true]);
    expect(await user.balance()).toBe(0);
    expect(await codesOf([server.user(), ...Array(5).fill(server.service)])).toEqual(Array(6).fill('ok'));
  });

  if (HAS_REDIS) {
    it('is shared through Redis, local while Redis is down, and shared again when it is back', async () => {
      const redis = await new TestRedis().start();
      const [a, b] = [new TestServer(), new TestServer()];
      for (const each of [a, b]) await each.start({ ...server.env, REDIS_URL: redis.url });
      const alternating = (count: number) => {
        const { id } = server.user();
        return codesOf(Array.from({ length: count }, (_, index) => [a, b][index % 2].user(id)));
      };
      const isShared = async () => (await alternating(5)).join() === 'ok,ok,ok,RATE_LIMITED,RATE_LIMITED';

      try {
        await until(isShared);
        await redis.stop();
        expect(await alternating(8)).toEqual([...Array(6).fill('ok'), 'RATE_LIMITED', 'RATE_LIMITED']);
        await redis.start();
        await until(isShared);
      } finally {
        await Promise.all([a.stop(), b.stop(), redis.stop()]);
      }
    });
  }
});
