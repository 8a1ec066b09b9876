import { startWorkers } from '../../../src/workers/workers';
import { outcomesOf } from '../../support/client';
import { DATABASES, holdLock, MYSQL_ONLY } from '../../support/databases';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, DAY, HOUR, Receiver } from './receiver';

async function sweep({ app }: TestServer) {
  let batches = 0;
  while (await app.services.rewardExpiry.sweep()) batches++;
  return batches;
}

async function idsInEvents(server: TestServer, type: string): Promise<string[]> {
  const rows = await server.select('select payload from events where type = ?', [type]);
  return rows.flatMap(({ payload }) => JSON.parse(payload).rewards.map(({ id }: { id: string }) => id));
}

describe.each(DATABASES)('the expiry sweep on %s', (kind) => {
  const server = useServer(kind);
  const expiring = (count: number) => Array(count).fill({ amount: 1, expiresAt: server.in(HOUR) });

  it('marks overdue rewards in small batches from their instant on, and leaves the others', async () => {
    server.freeze();
    const user = server.user();
    const [claimed, ...overdue] = await server.service.grant(user.id, expiring(451));
    await server.service.grant(user.id, [1, { expiresAt: server.in(HOUR + 1) }]);
    await user.claim([claimed]);
    server.advance(HOUR - 1);
    expect(await sweep(server)).toBe(0);
    server.advance(1);
    expect(await sweep(server)).toBe(3);

    const rows = await server.select(
      "select id, updated_by from rewards where status = 'EXPIRED' order by id",
    );
    expect(rows).toEqual(overdue.map((id) => ({ id, updated_by: 'system:expiry' })));
    expect((await idsInEvents(server, 'rewards.expired')).sort()).toEqual(overdue);
  });

  it('has one winner for each reward when claims race it', async () => {
    // Its clock is ahead, so a reward is overdue there while it is still claimable here.
    const sweeper = await new TestServer().start(server.env);
    sweeper.freeze(new Date(server.in(2 * HOUR)));
    try {
      for (let round = 0; round < 12; round++) {
        const user = server.user();
        const ids = await server.service.grant(user.id, expiring(10));
        const later = new Promise((resolve) => setTimeout(resolve, round));
        const [answers] = await Promise.all([
          Promise.all(ids.map((id) => user.claim([id]))),
          later.then(() => Promise.all([sweep(sweeper), sweep(sweeper)])),
        ]);
        const outcomes = answers.flatMap(outcomesOf);
        const [paid, expired] = await Promise.all(
          ['rewards.claimed', 'rewards.expired'].map((type) => idsInEvents(server, type)),
        );
        const told = ids.map((id) => [
          ...paid.filter((one) => one === id).map(() => 'CLAIMED'),
          ...expired.filter((one) => one === id).map(() => 'EXPIRED'),
        ]);
        expect(told).toEqual(outcomes.map((outcome) => [outcome]));
        expect(await user.balance()).toBe(outcomes.filter((outcome) => outcome === 'CLAIMED').length);
      }
    } finally {
      await sweeper.stop();
    }
    expect(await server.differences()).toEqual([]);
  });

  it('leaves a reward that is claimed after the sweep has read it', async () => {
    const user = server.user();
    const [first, second] = await server.service.grant(user.id, expiring(2));
    const { db } = server.app;
    const transaction = db.transaction.bind(db);
    server.advance(HOUR);
    jest.spyOn(db, 'transaction').mockImplementationOnce(async (work) => {
      server.advance(-HOUR);
      await user.claim([first]);
      server.advance(HOUR);
      return transaction(work);
    });
    await sweep(server);
    jest.restoreAllMocks();

    const expired = await idsInEvents(server, 'rewards.expired');
    expect([first, second].filter((id) => expired.includes(id))).toEqual([second]);
    expect(await user.balance()).toBe(1);
  });
});

for (const kind of MYSQL_ONLY) {
  describe(`the expiry sweep on ${kind}`, () => {
    const server = useServer(kind);

    it('goes round a locked reward and its locked user', async () => {
      const [held, free] = await server.service.grant(
        'locked',
        Array(2).fill({ expiresAt: server.in(HOUR) }),
      );
      server.advance(HOUR);
      const sql =
        'select 1 from rewards r force index (primary) join users u on u.id = r.user_id where r.id = ? for update';
      const release = await holdLock(server.env.DATABASE_URL, sql, [held]);
      await sweep(server).finally(release);
      expect(await idsInEvents(server, 'rewards.expired')).toEqual([free]);
      await sweep(server);
      expect(await idsInEvents(server, 'rewards.expired')).toHaveLength(2);
    });
  });
}

describe.each(DATABASES)('pruning on %s', (kind) => {
  const server = useServer(kind, { WEBHOOK_ALLOW_PRIVATE: 'true', RETENTION_DAYS: '7' });
  const count = async (table: string) =>
    Number((await server.select(`select count(*) as n from ${table}`))[0].n);
  const prune = async () => {
    while (await server.app.services.pruning.prune());
  };

  it('removes delivered events after the retention period, and never one that is still owed', async () => {
    server.freeze();
    const healthy = await new Receiver().start(server);
    const off = await new Receiver().start(server, { eventTypes: ['rewards.granted'] });
    await off.act('disableWebhookEndpoint');
    const workers = startWorkers(server.app);
    try {
      await causeEvents(server, 600);
      await until(async () => (await healthy.count('DELIVERED')) === 600);
      server.advance(DAY);
      await until(async () => (await off.count('FAILED')) === 600);
      await server.service.cancel(await server.service.grant('someone', [1]));
      await until(async () => (await healthy.count('DELIVERED')) === 602);
    } finally {
      await workers.stop();
      healthy.close();
      off.close();
    }
    await causeEvents(server, 1);

    server.advance(7 * DAY);
    await prune();
    expect(await count('events')).toBe(603);
    server.advance(1);
    await prune();
    expect(await count('events')).toBe(602);
    expect([await off.count('FAILED'), await off.count('PENDING')]).toEqual([600, 1]);

    await off.act('deleteWebhookEndpoint');
    await prune();
    expect(await server.select('select dispatched_at from events')).toEqual([{ dispatched_at: null }]);
    expect(await count('webhook_deliveries')).toBe(0);
    expect(await server.differences()).toEqual([]);
  });

  it('removes finished jobs only, and a replayed claim then has no remainder', async () => {
    const [done, waiting] = [server.user(), server.user()];
    const claimAll = async (user: typeof done) =>
      user.claimAll({ idempotencyKey: 'all' }, 'replayed remainder { id }');
    for (const { id } of [done, waiting])
      for (const size of [1000, 1]) await server.service.grant(id, Array(size).fill(1));
    await claimAll(done);
    while (await server.app.services.jobs.workChunks());
    const { remainder } = await claimAll(waiting);

    server.advance(7 * DAY);
    await prune();
    expect(await count('jobs')).toBe(2);
    server.advance(1);
    await prune();
    expect(await server.select('select id from jobs')).toEqual([remainder]);
    expect(await claimAll(done)).toEqual({ replayed: true, remainder: null });
  });
});
