import { randomUUID } from 'node:crypto';
import { type Client, outcomesOf } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { TestServer, useServer } from '../../support/test-server';

const SETTINGS = {
  CURRENCIES: 'POINTS,GEMS,COINS',
  SUPPORT_DAILY_LIMIT: 'POINTS=100,GEMS=5',
  TIME_ZONE: 'America/New_York',
};

const adjust = (agent: Client, userId: string, amount: number, more = {}) =>
  agent.mutate(
    'adjustBalance',
    { userId, amount, reason: 'Goodwill', idempotencyKey: randomUUID(), ...more },
    'entry { amount createdBy } replayed userErrors { code message field }',
  );

const grant = (agent: Client, userId: string, rewards: object[], more = {}) =>
  agent.mutate(
    'grantRewards',
    { rewards: rewards.map((reward) => ({ userId, type: 'GOODWILL', ...reward })), ...more },
    'status grantedCount items { outcome message }',
  );

async function limitsOf(agent: Client) {
  return (await agent.ask('{ actor { dailyLimits { currency limit remaining resetsAt } } }')).actor
    .dailyLimits;
}

const pointsLeft = async (agent: Client) => (await limitsOf(agent))[0].remaining;

describe.each(DATABASES)("support's daily limit on %s", (kind) => {
  const server = useServer(kind, SETTINGS);
  beforeEach(() => server.freeze(new Date('2027-03-13T17:00:00Z')));

  async function customer(points = 1000) {
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [points]));
    return user;
  }

  it('is shared by grants and by adjustments up and down, to the last point', async () => {
    const [agent, user] = [server.support(), await customer()];
    expect((await adjust(agent, user.id, 30)).entry).toEqual({
      amount: 30,
      createdBy: `support:${agent.id}`,
    });
    await adjust(agent, user.id, -20);
    await grant(agent, user.id, [{ amount: 40 }], { autoClaim: true });
    expect(await pointsLeft(agent)).toBe(10);

    for (const amount of [11, -11]) {
      expect((await adjust(agent, user.id, amount)).userErrors).toEqual([
        {
          code: 'DAILY_LIMIT_EXCEEDED',
          message: 'Only 10 of your daily limit of 100 POINTS is left.',
          field: ['input', 'amount'],
        },
      ]);
    }
    await adjust(agent, user.id, 10);
    expect([await pointsLeft(agent), await user.balance()]).toEqual([0, 1060]);
  });

  it('is kept for each operator and currency, is nothing where none is set, and binds no other role', async () => {
    const [agent, colleague, user] = [server.support(), server.support(), await customer()];
    const rewards = [{ amount: 100 }, { amount: 2, currency: 'GEMS' }, { amount: 1, currency: 'COINS' }];
    expect((await grant(agent, user.id, rewards)).items).toEqual([
      { outcome: 'GRANTED', message: null },
      { outcome: 'GRANTED', message: null },
      { outcome: 'DAILY_LIMIT_EXCEEDED', message: 'The support role may not grant or adjust COINS.' },
    ]);
    expect(await limitsOf(agent)).toMatchObject([
      { currency: 'POINTS', limit: 100, remaining: 0 },
      { currency: 'GEMS', limit: 5, remaining: 3 },
      { currency: 'COINS', limit: 0, remaining: 0 },
    ]);
    expect(await pointsLeft(colleague)).toBe(100);
    expect((await adjust(server.admin, user.id, 5000)).userErrors).toEqual([]);
    expect(await limitsOf(server.admin)).toBeNull();
  });

  it('grants the rewards that fit, in order, or none of them', async () => {
    const [agent, stranger] = [server.support(), server.user()];
    const rewards = [
      { amount: 60 },
      { amount: 50, reference: 'a' },
      { amount: 50, reference: 'a' },
      { amount: 40 },
    ];
    const OVER = 'DAILY_LIMIT_EXCEEDED';

    const none = await grant(agent, stranger.id, rewards, { policy: 'ALL_OR_NOTHING' });
    expect([outcomesOf(none), await pointsLeft(agent)]).toEqual([['ABORTED', OVER, OVER, 'ABORTED'], 100]);
    const some = await grant(agent, stranger.id, rewards);
    expect([outcomesOf(some), await pointsLeft(agent)]).toEqual([['GRANTED', OVER, OVER, 'GRANTED'], 0]);
    expect((await stranger.claimAll()).totalAmount).toBe(100);
  });

  it('counts no replay, duplicate or refusal, and answers a replay when nothing is left', async () => {
    const [agent, user] = [server.support(), await customer(5)];
    expect((await adjust(agent, user.id, -6)).userErrors[0].code).toBe('INSUFFICIENT_BALANCE');
    expect((await adjust(agent, 'nobody', 6)).userErrors[0].code).toBe('NOT_FOUND');
    const ticket = { amount: 50, reference: 'ticket-1' };
    const first = await grant(agent, user.id, [ticket, ticket, { ...ticket, amount: 1 }, { amount: -5 }]);
    expect(outcomesOf(first)).toEqual(['GRANTED', 'DUPLICATE', 'REFERENCE_CONFLICT', 'INVALID']);
    await adjust(agent, user.id, 50, { idempotencyKey: 'once' });
    expect(await pointsLeft(agent)).toBe(0);

    expect(await adjust(agent, user.id, 50, { idempotencyKey: 'once' })).toMatchObject({ replayed: true });
    expect(outcomesOf(await grant(agent, user.id, [ticket]))).toEqual(['DUPLICATE']);
    expect(await user.balance()).toBe(55);
  });

  it('starts again at midnight in TIME_ZONE, also on a day of 23 hours', async () => {
    const [agent, user] = [server.support(), await customer()];
    await adjust(agent, user.id, 100);
    server.freeze(new Date('2027-03-14T04:59:59.999Z'));
    expect((await limitsOf(agent))[0]).toMatchObject({ remaining: 0, resetsAt: '2027-03-14T05:00:00.000Z' });
    server.advance(1);
    await adjust(agent, user.id, 1);
    expect((await limitsOf(agent))[0]).toMatchObject({ remaining: 99, resetsAt: '2027-03-15T04:00:00.000Z' });
  });

  it('counts once a grant that is sent several times at once, to a user who is new', async () => {
    const [agent, user, stranger] = [server.support(), await customer(), server.user()];
    await adjust(agent, user.id, 1);
    const twins = [1, 2, 3, 4].map(() => grant(agent, stranger.id, [{ amount: 99, reference: 'ticket-2' }]));
    expect((await Promise.all(twins)).flatMap(outcomesOf).sort()).toEqual([
      ...Array(3).fill('DUPLICATE'),
      'GRANTED',
    ]);
  });

  it("holds when two servers race for it, from the day's first write", async () => {
    const other = await new TestServer().start(server.env);
    other.freeze(server.now());
    try {
      const users = await Promise.all(Array.from({ length: 24 }, () => customer(1)));
      const agents = [server.support('racer'), other.support('racer')];
      await Promise.all(
        users.map(({ id }, index) =>
          index % 4 < 2
            ? adjust(agents[index % 2], id, 7)
            : grant(agents[index % 2], id, [{ amount: 7 }], { autoClaim: true }),
        ),
      );
      const balances = await Promise.all(users.map((user) => user.balance()));
      expect(balances.filter((balance) => balance === 8)).toHaveLength(14);
      expect(await Promise.all(agents.map(pointsLeft))).toEqual([2, 2]);
    } finally {
      await other.stop();
    }
  });
});
