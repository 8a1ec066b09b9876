import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, HOUR, useReceivers } from './receiver';

describe.each(DATABASES)('what a webhook carries, on %s', (kind) => {
  const server = useServer(kind, { WEBHOOK_ALLOW_PRIVATE: 'true' });
  const receive = useReceivers(server);
  const summary = (id: string, amount: number) => ({
    id,
    type: 'EVENT',
    amount,
    currency: 'POINTS',
    reference: null,
  });

  it('posts a grant that the standardwebhooks package verifies, with no personal detail', async () => {
    const receiver = await receive();
    const user = server.user();
    const details = { id: user.id, name: 'Private Name', email: 'private@example.com', phone: '+15550100' };
    await server.service.mutate('upsertUser', details, 'user { id }');
    const [id] = await server.service.grant(user.id, [
      { amount: 5, reference: '출석:"1"', title: 'For Private Name' },
    ]);

    await receiver.events(1);
    const [request] = receiver.requests;
    expect(receiver.verify(request)).toEqual({
      id: request.headers['webhook-id'],
      type: 'rewards.granted',
      timestamp: expect.stringMatching(/^\d{4}-.*\.\d{3}Z$/),
      data: {
        userId: user.id,
        rewards: [{ ...summary(id, 5), reference: '출석:"1"', availableAt: null, expiresAt: null }],
      },
    });
    expect(request).toMatchObject({
      path: '/hook?from=claimbox',
      headers: { 'content-type': 'application/json' },
    });
    expect(() =>
      receiver.verify({ ...request, body: request.body.replace('"amount":5', '"amount":6') }),
    ).toThrow();
  });

  it('tells of a cancellation, and of a claim that partly failed', async () => {
    const user = server.user();
    const [good, withdrawn] = await server.service.grant(user.id, [7, 9]);
    const receiver = await receive();
    await server.service.cancel([withdrawn]);
    const { claim } = await user.claim([good, withdrawn]);

    const byType = Object.fromEntries((await receiver.events(3)).map(({ type, data }) => [type, data]));
    expect(byType).toEqual({
      'rewards.cancelled': { userId: user.id, rewards: [summary(withdrawn, 9)] },
      'rewards.claimed': {
        userId: user.id,
        claimId: claim.id,
        rewards: [summary(good, 7)],
        entries: [{ id: expect.any(String), currency: 'POINTS', amount: 7, balanceAfter: 7, sequence: 1 }],
      },
      'claim.partially_failed': {
        userId: user.id,
        claimId: claim.id,
        requestedCount: 2,
        claimedCount: 1,
        failedCount: 1,
        items: [
          { rewardId: good, outcome: 'CLAIMED' },
          { rewardId: withdrawn, outcome: 'CANCELLED' },
        ],
      },
    });
  });

  it('sends nothing for a claim that is aborted, or rolled back after its event was written', async () => {
    const user = server.user();
    const [id] = await server.service.grant(user.id, [7]);
    const receiver = await receive();
    await user.claim([id, 'unknown'], { policy: 'ALL_OR_NOTHING' });

    const { db } = server.app;
    const transaction = db.transaction.bind(db);
    let undone = 0;
    const spy = jest.spyOn(db, 'transaction').mockImplementation((work, options) =>
      transaction(async (tx) => {
        const result = await work(tx);
        if (tx.announcements.length === 0) return result;
        undone++;
        throw new Error('The last statement failed');
      }, options),
    );
    await expect(user.claim([id]).finally(() => spy.mockRestore())).rejects.toThrow('INTERNAL_SERVER_ERROR');
    expect(undone).toBeGreaterThan(0);

    await causeEvents(server, 1);
    await until(
      async () => (await receiver.count('DELIVERED')) > 0 && (await receiver.count('PENDING')) === 0,
    );
    expect(receiver.requests.map(({ event }) => event.type)).toEqual(['rewards.granted']);
    expect(await user.balance()).toBe(0);
  });

  it('sends each endpoint only the types that it asked for, under the same webhook-id', async () => {
    const [all, claims] = [await receive(), await receive({ eventTypes: ['rewards.claimed'] })];
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [1]));

    const [event] = await claims.events(1);
    expect(event.type).toBe('rewards.claimed');
    expect(await all.events(2)).toContainEqual(event);
    expect(await until(() => claims.count('DELIVERED'))).toBe(1);
    expect(await claims.count('PENDING')).toBe(0);
  });

  it('tells of rewards that expire, once', async () => {
    const user = server.user();
    const [id] = await server.service.grant(user.id, [{ amount: 3, expiresAt: server.in(HOUR) }, 4]);
    const receiver = await receive();
    server.advance(HOUR);

    expect(await receiver.events(1)).toMatchObject([
      { type: 'rewards.expired', data: { userId: user.id, rewards: [summary(id, 3)] } },
    ]);
    expect(await server.app.services.housekeeping.expireRewards()).toBe(false);
  });
});
