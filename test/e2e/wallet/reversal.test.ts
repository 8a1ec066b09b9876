import { outcomesOf } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { changingNothing, codesOf, expectBadInput, NO_SUCH_ID, times, useTwin } from '../shop/shop';
import { DAY, eventsOf, Points, usePoints } from './points';

const NOTHING = { entry: null, recovered: 0, lapsed: 0, shortfall: 0, userErrors: [] };

describe.each(DATABASES)('reversing a reward on %s', (kind) => {
  const server = useServer(kind);
  const twin = useTwin(server);
  const points = usePoints(server);
  const both = [points, new Points(twin)];
  beforeEach(() => twin.freeze(server.now()));

  it('cancels a pending one, but only whole, and has nothing to take from one that was never paid', async () => {
    const user = server.user();
    const [id, expired] = await server.service.grant(user.id, [
      { reference: 'order-1' },
      { expiresAt: server.in(0) },
    ]);
    const refusals = await changingNothing(server, async () => [
      await points.reverse(id, { amount: 9 }),
      await points.reverse(id, { amount: 11 }),
    ]);
    expect(refusals.map(codesOf)).toEqual([['PARTIAL_BEFORE_CLAIM'], ['REVERSAL_EXCEEDS_REWARD']]);

    const cancelled = { ...NOTHING, reward: { status: 'CANCELLED', reversedAmount: 0 } };
    expect(
      await points.reverse(undefined, { userId: user.id, reference: 'order-1', amount: 10 }),
    ).toMatchObject(cancelled);
    expect(await points.reverse(id)).toMatchObject(cancelled);
    expect(await points.reverse(expired)).toMatchObject({ ...NOTHING, reward: { status: 'EXPIRED' } });
    expect(outcomesOf(await user.claim([id]))).toEqual(['CANCELLED']);
    expect(await eventsOf(server, user.id, /cancelled|reversed/)).toMatchObject([
      { type: 'rewards.cancelled' },
    ]);
  });

  it('takes what is available, reports the shortfall, and in all never more than was paid', async () => {
    const { id } = server.user();
    const [reward] = await points.credit(id, 100);
    await points.spend(id, 60);
    const { hold } = await points.hold(id, 15);
    const request = { reason: 'Returned', idempotencyKey: 'return-1' };
    const first = await points.reverse(reward, request);
    expect(first).toMatchObject({
      reward: { status: 'CLAIMED', reversedAmount: 25 },
      entry: { kind: 'REVERSAL', amount: -25, description: 'Returned', reversalOf: { id: reward } },
      recovered: 25,
      shortfall: 75,
    });
    expect(await points.reverse(reward)).toMatchObject({ entry: null, recovered: 0, shortfall: 75 });

    await points.release(hold.id);
    await points.credit(id, 500);
    expect(await points.reverse(reward, request)).toEqual({ ...first, replayed: true });
    expect(codesOf(await points.reverse(reward, { amount: 76 }))).toEqual(['REVERSAL_EXCEEDS_REWARD']);
    expect(await points.reverse(reward, { amount: 5 })).toMatchObject({ recovered: 5, shortfall: 0 });
    expect(await points.reverse(reward)).toMatchObject({ recovered: 70, reward: { reversedAmount: 100 } });
    expect(await points.reverse(reward)).toMatchObject(NOTHING);
    expect((await points.wallet(id)).balance).toBe(440);
    const events = await eventsOf(server, id, /reversed/);
    expect(events.map(({ rewardId, entry }) => [rewardId, entry.amount])).toEqual([
      [reward, -25],
      [reward, -5],
      [reward, -70],
    ]);
  });

  it("takes from the reward's own lot first, then the soonest, so that returning renews nothing", async () => {
    const [soon, own, late] = [1, 2, 3].map((days) => server.in(days * DAY));
    const { id } = server.user();
    const [lasting, dated] = await points.credit(id, 40, [30, own]);
    await points.spend(id, 12);
    await points.credit(id, [10, soon], [10, late]);
    await points.reverse(lasting, { amount: 35 });
    expect(await points.wallet(id)).toMatchObject({
      balance: 43,
      lots: [
        [10, soon],
        [18, own],
        [10, late],
      ],
    });
    await points.reverse(dated, { amount: 15 });
    expect((await points.wallet(id)).lots).toEqual([
      [10, soon],
      [3, own],
      [10, late],
    ]);
    await points.reverse(dated);
    expect(await points.wallet(id)).toMatchObject({ balance: 13, lots: [[8, late]] });
  });

  it('counts what lapsed unspent in that lot as taken back, once among all its rewards', async () => {
    const at = server.in(DAY);
    const { id } = server.user();
    const [first, second] = await points.credit(id, [100, at], [100, at], [7, server.in(DAY - 1)], 1000);
    await points.spend(id, 87);
    server.advance(DAY);

    expect(await points.reverse(first, { amount: 30 })).toMatchObject({
      entry: null,
      recovered: 0,
      lapsed: 30,
      shortfall: 0,
    });
    expect(await points.reverse(first)).toMatchObject({
      recovered: 0,
      lapsed: 70,
      reward: { reversedAmount: 100 },
    });
    expect(await points.reverse(second)).toMatchObject({ recovered: 80, lapsed: 20, shortfall: 0 });
    expect(await points.reverse(second)).toMatchObject(NOTHING);
    expect((await points.wallet(id)).balance).toBe(920);
  });

  it('leaves nothing when it races the claim, and takes it once when it races itself', async () => {
    for (let round = 0; round < 8; round++) {
      const user = server.user();
      const [id] = await server.service.grant(user.id, [{ pointsExpiry: { afterDays: 1 } }]);
      await points.adjust(user.id, 3);
      const [claim, ...reversals] = await Promise.all([
        user.claim([id]),
        ...times(2, (index) => both[index].reverse(id)),
      ]);
      expect(reversals[0].recovered + reversals[1].recovered).toBe(claim.totalAmount);
      expect(await points.wallet(user.id)).toMatchObject({ balance: 3, lots: [] });
    }
  });

  it('refuses a reward that is unknown or badly named', async () => {
    const { id: userId } = server.user();
    const [id] = await points.credit(userId, 5);
    await changingNothing(server, async () => {
      for (const name of [{ rewardId: NO_SUCH_ID }, { rewardId: '?' }, { userId, reference: 'none' }]) {
        expect(await points.reverse(undefined, name)).toMatchObject({
          reward: null,
          recovered: 0,
          userErrors: [{ code: 'NOT_FOUND' }],
        });
      }
      for (const name of [{}, { userId }, { reference: 'a' }, { rewardId: id, userId }])
        await expectBadInput(points.reverse(undefined, name), 'rewardId');
      await expectBadInput(points.reverse(id, { amount: -1 }), 'amount');
    });
  });
});
