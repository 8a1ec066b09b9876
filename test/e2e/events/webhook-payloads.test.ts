import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, HOUR, type Receiver, useReceivers } from './receiver';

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

  describe('for the other kinds of ledger entry', () => {
    let keys = 0;
    const write = (name: string, input: object, fields: string) =>
      server.admin.mutate(name, { idempotencyKey: `key-${++keys}`, ...input }, fields);
    const entry = (id: unknown, amount: number, balanceAfter: number, sequence: number) => ({
      id,
      currency: 'POINTS',
      amount,
      balanceAfter,
      sequence,
    });
    const told = async (receiver: Receiver, count: number) =>
      (await receiver.events(count))
        .sort((a, b) => a.id.localeCompare(b.id))
        .map(({ type, data }) => [type, data]);
    async function userWith(balance: number) {
      const user = server.user();
      await user.claim(await server.service.grant(user.id, [balance]));
      return user.id;
    }

    it('tells of a spend, a refund and an adjustment without their text, and of no refusal or replay', async () => {
      const userId = await userWith(100);
      const receiver = await receive();
      const spending = { userId, amount: 30, description: 'For Private Name', idempotencyKey: 'spend' };
      const spend = (await write('spendPoints', spending, 'entry { id }')).entry.id;
      await write('spendPoints', spending, 'entry { id }');
      await write('spendPoints', { userId, amount: 1000 }, 'entry { id }');
      const refund = (await write('refundSpend', { entryId: spend, amount: 10 }, 'entry { id }')).entry.id;
      const adjustment = await write(
        'adjustBalance',
        { userId, amount: -5, reason: 'Private' },
        'entry { id }',
      );

      expect(await told(receiver, 3)).toEqual([
        ['points.spent', { userId, entry: entry(spend, -30, 70, 2), orderId: null }],
        ['points.refunded', { userId, entry: entry(refund, 10, 80, 3), spendEntryId: spend, orderId: null }],
        ['points.adjusted', { userId, entry: entry(adjustment.entry.id, -5, 75, 4) }],
      ]);
    });

    it('tells of each side of a transfer', async () => {
      const [from, to] = [await userWith(100), await userWith(1)];
      const receiver = await receive();
      const { debit, credit } = await write(
        'transferPoints',
        { fromUserId: from, toUserId: to, amount: 40 },
        'debit { id } credit { id }',
      );

      expect(await told(receiver, 2)).toEqual([
        [
          'points.transferred',
          {
            userId: from,
            entry: entry(debit.id, -40, 60, 2),
            counterpartyId: to,
            counterpartEntryId: credit.id,
          },
        ],
        [
          'points.transferred',
          {
            userId: to,
            entry: entry(credit.id, 40, 41, 2),
            counterpartyId: from,
            counterpartEntryId: debit.id,
          },
        ],
      ]);
    });

    it('names the order that a spend paid for, and that a refund cancelled', async () => {
      const userId = await userWith(100);
      const receiver = await receive();
      const { product } = await server.admin.mutate(
        'createProduct',
        { name: 'Mug', price: 20 },
        'product { id }',
      );
      const items = [{ productId: product.id, quantity: 2 }];
      const orderId = (await write('placeOrder', { userId, items }, 'order { id }')).order.id;
      await server.admin.mutate('cancelOrder', { id: orderId }, 'order { id }');

      const events = await told(receiver, 2);
      const spendEntryId = events[0][1].entry.id;
      expect(events).toEqual([
        ['points.spent', { userId, entry: entry(spendEntryId, -40, 60, 2), orderId }],
        ['points.refunded', { userId, entry: entry(expect.any(String), 40, 100, 3), spendEntryId, orderId }],
      ]);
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

  it('has a row in the manual for each type', async () => {
    const manual = readFileSync(join(__dirname, '../../../docs/webhooks.md'), 'utf8');
    const { webhookEventTypes } = await server.admin.ask('{ webhookEventTypes }');
    expect(manual.match(/(?<=^\| `)\w+\.\w+(?=`)/gm)).toEqual(webhookEventTypes);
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
    expect(await server.app.services.rewardExpiry.sweep()).toBe(false);
  });
});
