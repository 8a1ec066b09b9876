import { MAX_BALANCE } from '../../../src/entities/wallet/wallet.entity';
import { mutation, outcomesOf } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';

const UNKNOWN_ID = '01890000-0000-7000-8000-000000000000';

describe.each(DATABASES)('claiming on %s', (kind) => {
  const server = useServer(kind);
  afterEach(async () => expect(await server.differences()).toEqual([]));

  /** Ten rewards of 1 to 10 points, of which those of 2, 5 and 9 cannot be claimed. */
  async function tenWithThreeBad() {
    const user = server.user();
    const bad: Record<number, object> = {
      2: { expiresAt: server.in(-1) },
      5: { availableAt: server.in(3_600_000) },
    };
    const ids = await server.service.grant(
      user.id,
      [1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((amount) => ({ amount, ...bad[amount] })),
    );
    await server.service.cancel([ids[8]]);
    return { user, ids };
  }

  it('credits the seven rewards that succeed when three fail', async () => {
    const { user, ids } = await tenWithThreeBad();
    const payload = await user.claim(ids);

    expect(payload).toMatchObject({
      status: 'PARTIAL',
      requestedCount: 10,
      claimedCount: 7,
      failedCount: 3,
      totalAmount: 39,
    });
    const failed: Record<number, string> = { 1: 'EXPIRED', 4: 'NOT_YET_AVAILABLE', 8: 'CANCELLED' };
    expect(payload.items).toEqual(
      ids.map((rewardId, index) => ({ rewardId, outcome: failed[index] ?? 'CLAIMED' })),
    );
    expect(await user.balance()).toBe(39);
  });

  it('credits none of them under ALL_OR_NOTHING', async () => {
    const { user, ids } = await tenWithThreeBad();
    const payload = await user.claim(ids, { policy: 'ALL_OR_NOTHING' });

    expect(payload).toMatchObject({
      status: 'FAILED',
      claimedCount: 0,
      failedCount: 10,
      totalAmount: 0,
      claim: null,
    });
    expect(outcomesOf(payload).filter((outcome) => outcome !== 'ABORTED')).toEqual([
      'EXPIRED',
      'NOT_YET_AVAILABLE',
      'CANCELLED',
    ]);
    expect(await user.balance()).toBe(0);
    expect((await user.claim([ids[0], ids[2]], { policy: 'ALL_OR_NOTHING' })).status).toBe('SUCCESS');
  });

  it("makes an unknown id, a malformed id and someone else's reward look alike", async () => {
    const [user, other] = [server.user(), server.user()];
    await server.service.grant(user.id, [1]);
    const [theirs] = await server.service.grant(other.id, [5]);
    const payload = await user.claim(
      [UNKNOWN_ID, "'; drop table rewards; -- ?\0", theirs],
      {},
      'status items { outcome reward { id } }',
    );

    expect(payload).toEqual({
      status: 'FAILED',
      items: Array(3).fill({ outcome: 'NOT_FOUND', reward: null }),
    });
    expect((await other.claim([theirs])).status).toBe('SUCCESS');
  });

  it('reports the first failure that applies, in the documented order', async () => {
    const user = server.user();
    const soon = { expiresAt: server.in(60_000) };
    const ids = await server.service.grant(user.id, [
      soon,
      soon,
      soon,
      { availableAt: server.in(9e6), expiresAt: server.in(1e7) },
    ]);
    await user.claim([ids[0]]);
    await server.service.cancel([ids[1]]);
    server.advance(60_000);

    expect(outcomesOf(await user.claim(ids))).toEqual([
      'ALREADY_CLAIMED',
      'CANCELLED',
      'EXPIRED',
      'NOT_YET_AVAILABLE',
    ]);
  });

  it('opens at availableAt and closes at expiresAt, to the millisecond', async () => {
    server.freeze();
    const user = server.user();
    const window = { availableAt: server.in(1), expiresAt: server.in(3) };
    const ids = await server.service.grant(user.id, [window, window, window, window]);
    const outcomes = [];
    for (const id of ids) {
      outcomes.push(...outcomesOf(await user.claim([id])));
      server.advance(1);
    }
    expect(outcomes).toEqual(['NOT_YET_AVAILABLE', 'CLAIMED', 'CLAIMED', 'EXPIRED']);
  });

  it('writes one ledger entry for each currency, and the history', async () => {
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [5]));
    const ids = await server.service.grant(user.id, [10, { amount: 3, currency: 'GEMS' }, 20]);
    const fields = `points: totalAmount gems: totalAmount(currency: "GEMS")
      claim { id user { id } rewards { id } entries { kind currency amount balanceAfter sequence } }`;
    const { points, gems, claim } = await user.claim(ids, {}, fields);

    expect([points, gems]).toEqual([30, 3]);
    expect(claim).toMatchObject({ user: { id: user.id }, rewards: ids.map((id) => ({ id })) });
    expect(claim.entries).toEqual([
      { kind: 'CLAIM', currency: 'POINTS', amount: 30, balanceAfter: 35, sequence: 2 },
      { kind: 'CLAIM', currency: 'GEMS', amount: 3, balanceAfter: 3, sequence: 1 },
    ]);
    const { viewer } = await user.ask(`{ viewer { claims(first: 1) { totalCount nodes { id } }
      wallets { currency balance ledger(first: 1) { totalCount nodes { claim { id } } } } } }`);
    const nodes = [{ claim: { id: claim.id } }];
    expect(viewer).toEqual({
      claims: { totalCount: 2, nodes: [{ id: claim.id }] },
      wallets: [
        { currency: 'POINTS', balance: 35, ledger: { totalCount: 2, nodes } },
        { currency: 'GEMS', balance: 3, ledger: { totalCount: 1, nodes } },
      ],
    });
  });

  it('fills a wallet to exactly 2^53 - 1, and leaves pending what does not fit', async () => {
    const user = server.user();
    const [first, ...ids] = await server.service.grant(user.id, [1, 6, 5, 4]);
    // It would take nine thousand of the largest rewards to get here through the API.
    await server.execute('update rewards set amount = ? where id = ?', [MAX_BALANCE - 10, first]);
    await user.claim([first]);

    expect(outcomesOf(await user.claim(ids))).toEqual(['CLAIMED', 'BALANCE_LIMIT', 'CLAIMED']);
    expect(await user.balance()).toBe(9007199254740991);
    expect((await user.ask('{ viewer { claimableCount } }')).viewer.claimableCount).toBe(1);
  });

  it('claims all that is claimable, of one type if asked', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [
      1,
      { amount: 2, type: 'MISSION' },
      { expiresAt: server.in(-1) },
      { availableAt: server.in(1e6) },
      4,
    ]);

    expect(await user.claimAll({ type: 'MISSION' })).toMatchObject({ status: 'SUCCESS', totalAmount: 2 });
    expect((await user.claimAll()).items).toEqual(
      [ids[0], ids[4]].map((rewardId) => ({ rewardId, outcome: 'CLAIMED' })),
    );
    const empty = await user.ask(
      'mutation { claimAllRewards { status items { outcome } claim { id } remainder { id } } }',
    );
    expect(empty.claimAllRewards).toEqual({ status: 'SUCCESS', items: [], claim: null, remainder: null });
  });

  it('writes nothing for a user it has never seen', async () => {
    const user = server.user();
    expect(outcomesOf(await user.claim([UNKNOWN_ID], { idempotencyKey: 'k' }))).toEqual(['NOT_FOUND']);
    expect(await user.claimAll({}, 'status user { id wallet { balance } }')).toEqual({
      status: 'SUCCESS',
      user: { id: user.id, wallet: { balance: 0 } },
    });
    expect(await server.select('select id from users where id = ?', [user.id])).toEqual([]);
  });

  it("lets a service, and no other user, claim on a user's behalf", async () => {
    const user = server.user();
    const rewardIds = await server.service.grant(user.id, [5]);
    const input = { rewardIds, userId: user.id };

    expect(await server.user().errorOf(mutation('claimRewards'), { input })).toMatchObject({
      code: 'FORBIDDEN',
    });
    expect(
      await server.user().errorOf(mutation('claimAllRewards'), { input: { userId: user.id } }),
    ).toMatchObject({ code: 'FORBIDDEN' });
    const { claim } = await server.service.claim(
      rewardIds,
      { userId: user.id },
      'claim { createdBy rewards { updatedBy } entries { createdBy } }',
    );
    const by = 'service:backend';
    expect(claim).toEqual({ createdBy: by, rewards: [{ updatedBy: by }], entries: [{ createdBy: by }] });
    expect(await user.balance()).toBe(5);
  });

  it("never shows a mutation's payload what an earlier field of the request read", async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [1, 2]);
    const seen =
      'user { claimableCount wallet { balance } rewards { nodes { status } } } items { reward { status claim { id } } }';
    const { a, b } = await user.ask(
      `mutation ($a: ID!, $b: ID!) {
        a: claimRewards(input: { rewardIds: [$a] }) { ${seen} }
        b: claimRewards(input: { rewardIds: [$b] }) { ${seen} } }`,
      { a: ids[0], b: ids[1] },
    );
    const userAt = (claimableCount: number, balance: number, statuses: string[]) => ({
      claimableCount,
      wallet: { balance },
      rewards: { nodes: statuses.map((status) => ({ status })) },
    });
    expect(a.user).toEqual(userAt(1, 1, ['PENDING', 'CLAIMED']));
    expect(b.user).toEqual(userAt(0, 3, ['CLAIMED', 'CLAIMED']));
    expect(b.items).toEqual([{ reward: { status: 'CLAIMED', claim: { id: expect.any(String) } } }]);
  });

  it('still reports a committed claim when a later mutation of the request fails', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [1]);
    const { data, errors } = await user.send(
      'mutation ($ids: [ID!]!) { a: claimRewards(input: { rewardIds: $ids }) { status } b: claimRewards(input: { rewardIds: [] }) { status } }',
      { ids },
    );
    expect(data).toEqual({ a: { status: 'SUCCESS' }, b: null });
    expect(errors).toMatchObject([{ path: ['b'], extensions: { code: 'BAD_USER_INPUT' } }]);
  });

  describe('with an idempotency key', () => {
    it('replays the first answer, even after things have changed', async () => {
      const { user, ids } = await tenWithThreeBad();
      const first = await user.claim(ids, { idempotencyKey: 'key' });
      server.advance(3_600_000);
      await server.service.mutate('upsertUser', { id: user.id, status: 'INACTIVE' }, '__typename');

      expect(await user.claim(ids, { idempotencyKey: 'key' })).toEqual({ ...first, replayed: true });
      expect(await user.balance()).toBe(39);
    });

    it('replays claiming all without taking what has arrived since', async () => {
      const user = server.user();
      await server.service.grant(user.id, [1, 2]);
      const first = await user.claimAll({ idempotencyKey: 'key' });
      await server.service.grant(user.id, [4]);

      expect(await user.claimAll({ idempotencyKey: 'key' })).toEqual({ ...first, replayed: true });
      expect(await user.balance()).toBe(3);
    });

    it('refuses the key for any other request', async () => {
      const user = server.user();
      const [a, b] = await server.service.grant(user.id, [1, 2]);
      await user.claim([a], { idempotencyKey: 'key' });

      const reused = { code: 'IDEMPOTENCY_KEY_REUSED' };
      await expect(user.claim([b], { idempotencyKey: 'key' })).rejects.toMatchObject(reused);
      await expect(
        user.claim([a], { idempotencyKey: 'key', policy: 'ALL_OR_NOTHING' }),
      ).rejects.toMatchObject(reused);
      await expect(user.claimAll({ idempotencyKey: 'key' })).rejects.toMatchObject(reused);
      expect(await user.balance()).toBe(1);
    });

    it('keeps keys apart by user, and byte for byte', async () => {
      for (const user of [server.user(), server.user()]) {
        for (const idempotencyKey of ['key', 'KEY', 'key ', 'kéy', "k'?\\"]) {
          const payload = await user.claim(await server.service.grant(user.id, [1]), { idempotencyKey });
          expect(payload).toMatchObject({ status: 'SUCCESS', replayed: false });
        }
      }
    });

    it('stores nothing for a request that changed nothing', async () => {
      const user = server.user();
      const ids = await server.service.grant(user.id, [{ availableAt: server.in(60_000) }]);
      expect((await user.claim(ids, { idempotencyKey: 'key' })).status).toBe('FAILED');
      server.advance(60_000);
      expect(await user.claim(ids, { idempotencyKey: 'key' })).toMatchObject({
        status: 'SUCCESS',
        replayed: false,
      });
    });
  });
});
