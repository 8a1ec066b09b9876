import type { Client, Json } from '../support/client';
import { DATABASES } from '../support/databases';
import { useServer } from '../support/test-server';

/** Follows a connection to its end, three at a time. `query` takes the arguments and the selection as one text. */
async function walk(
  client: Client,
  query: (rest: string) => string,
  pick: (data: Json) => Json,
  field = 'id',
) {
  const seen = [];
  for (let after = null, more = true; more;) {
    const rest = `(first: 3, after: ${JSON.stringify(after)}) { totalCount edges { cursor node { ${field} } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } }`;
    const { edges, pageInfo } = pick(await client.ask(query(rest)));
    expect(pageInfo).toMatchObject({
      hasPreviousPage: after !== null,
      startCursor: edges[0].cursor,
      endCursor: edges.at(-1).cursor,
    });
    seen.push(...edges.map((edge: Json) => edge.node[field]));
    ({ endCursor: after, hasNextPage: more } = pageInfo);
  }
  return seen;
}

describe.each(DATABASES)('lists on %s', (kind) => {
  const server = useServer(kind);

  it('pages users newest first, also when many were created in the same millisecond', async () => {
    server.freeze();
    const together = ['b', 'a ', 'a', '\uff21', '🎁', 'B', '가'];
    await server.service.mutate(
      'grantRewards',
      { rewards: together.map((userId) => ({ userId, type: 'EVENT', amount: 1 })) },
      'status',
    );
    server.advance(1);
    await server.service.grant('0', [1]);

    const ids = await walk(
      server.service,
      (rest) => `{ users${rest} }`,
      (data) => data.users,
    );
    expect(ids).toEqual(['0', '🎁', '\uff21', '가', 'b', 'a ', 'a', 'B']);
  });

  it('pages rewards, claims and the ledger newest first, with nothing skipped or repeated', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, Array(12).fill(1));
    const claims = [];
    for (const id of ids) claims.unshift((await user.claim([id])).claim.id);

    expect(
      await walk(
        user,
        (rest) => `{ viewer { rewards${rest} } }`,
        (data) => data.viewer.rewards,
      ),
    ).toEqual(ids.toReversed());
    expect(
      await walk(
        user,
        (rest) => `{ viewer { claims${rest} } }`,
        (data) => data.viewer.claims,
      ),
    ).toEqual(claims);
    const sequences = await walk(
      user,
      (rest) => `{ viewer { wallet { ledger${rest} } } }`,
      (data) => data.viewer.wallet.ledger,
      'sequence',
    );
    expect(sequences).toEqual([12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1]);
    expect(
      (
        await walk(
          server.service,
          (rest) => `{ rewards${rest} }`,
          (data) => data.rewards,
        )
      ).slice(0, 12),
    ).toEqual(ids.toReversed());
  });

  it('keeps its place when rewards arrive between pages', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [1, 2, 3]);
    const query =
      'query ($after: String) { viewer { rewards(first: 2, after: $after) { nodes { id } pageInfo { endCursor } } } }';
    const after = (await user.ask(query)).viewer.rewards.pageInfo.endCursor;
    await server.service.grant(user.id, [4]);
    expect((await user.ask(query, { after })).viewer.rewards.nodes).toEqual([{ id: ids[0] }]);
  });

  it('gives each parent, and each alias, its own page', async () => {
    const [a, b] = [server.user().id, server.user().id];
    await server.service.grant(a, [1, 2, 3]);
    server.advance(1);
    await server.service.grant(b, [{ amount: 4, type: 'MISSION' }]);
    const { users } = await server.service.ask(`{ users(filter: { ids: ["${a}", "${b}"] }) { nodes {
      two: rewards(first: 2) { totalCount nodes { amount } pageInfo { hasNextPage } }
      missions: rewards(filter: { type: "MISSION" }) { totalCount } } } }`);

    expect(users.nodes).toEqual([
      {
        two: { totalCount: 1, nodes: [{ amount: 4 }], pageInfo: { hasNextPage: false } },
        missions: { totalCount: 1 },
      },
      {
        two: { totalCount: 3, nodes: [{ amount: 3 }, { amount: 2 }], pageInfo: { hasNextPage: true } },
        missions: { totalCount: 0 },
      },
    ]);
  });

  it('filters and counts by the clock, with no sweep', async () => {
    const user = server.user();
    const start = server.in(0);
    const ids = await server.service.grant(user.id, [
      1,
      2,
      3,
      { amount: 4, expiresAt: server.in(10) },
      { amount: 5, availableAt: server.in(20) },
    ]);
    await user.claim([ids[1]]);
    await server.service.cancel([ids[2]]);
    server.advance(10);
    await server.service.grant(user.id, [{ amount: 6, type: 'MISSION', currency: 'GEMS' }]);

    const amounts = async (filter: object) => {
      const { viewer } = await user.ask(
        'query ($filter: RewardFilter) { viewer { rewards(filter: $filter) { totalCount nodes { amount } } } }',
        { filter },
      );
      expect(viewer.rewards.totalCount).toBe(viewer.rewards.nodes.length);
      return viewer.rewards.nodes.map((node: Json) => node.amount);
    };
    expect(await amounts({ status: 'PENDING' })).toEqual([6, 5, 1]);
    expect(await amounts({ status: 'EXPIRED' })).toEqual([4]);
    expect(await amounts({ status: 'CLAIMED' })).toEqual([2]);
    expect(await amounts({ status: 'CANCELLED' })).toEqual([3]);
    expect(await amounts({ claimable: true })).toEqual([6, 1]);
    expect(await amounts({ claimable: false })).toEqual([5, 4, 3, 2]);
    expect(await amounts({ claimable: false, status: 'PENDING' })).toEqual([5]);
    expect(await amounts({ type: 'MISSION', currency: 'GEMS', status: null })).toEqual([6]);
    expect(await amounts({ createdFrom: server.in(0) })).toEqual([6]);
    expect(await amounts({ createdFrom: start, createdBefore: server.in(0) })).toEqual([5, 4, 3, 2, 1]);
    expect(
      await user.ask(
        `{ viewer { claimableCount wallets { claimableAmount } } reward(id: "${ids[3]}") { status claimable settledAt } }`,
      ),
    ).toEqual({
      viewer: { claimableCount: 2, wallets: [{ claimableAmount: 1 }, { claimableAmount: 6 }] },
      reward: { status: 'EXPIRED', claimable: false, settledAt: server.in(0) },
    });
  });

  it('filters users by status, and finds none for no ids', async () => {
    await server.service.mutate('upsertUser', { id: 'resting', status: 'INACTIVE' }, '__typename');
    const data = await server.service.ask(
      '{ a: users(filter: { status: INACTIVE }) { nodes { id } } b: users(filter: { ids: [] }) { totalCount } }',
    );
    expect(data).toEqual({ a: { nodes: [{ id: 'resting' }] }, b: { totalCount: 0 } });
  });

  it("refuses a forged cursor, an altered one and another list's", async () => {
    const { rewards, users } = await server.service.ask(
      '{ rewards { pageInfo { endCursor } } users { pageInfo { endCursor } } }',
    );
    const real = rewards.pageInfo.endCursor;
    const altered = `${real.slice(0, 20)}${real[20] === 'A' ? 'B' : 'A'}${real.slice(21)}`;
    for (const after of [
      '',
      'nonsense',
      Buffer.from("' or 1=1").toString('base64'),
      altered,
      users.pageInfo.endCursor,
    ]) {
      const error = await server.service.errorOf(
        'query ($after: String) { rewards(after: $after) { totalCount } }',
        { after },
      );
      expect(error).toMatchObject({ code: 'BAD_USER_INPUT', field: 'after' });
    }
  });

  it.each([
    ['rewards(first: 0) { totalCount }', 'first must be from 1 to 100.'],
    ['rewards(first: -1) { totalCount }', 'first must be from 1 to 100.'],
    ['claims(first: 101) { totalCount }', 'first must be from 1 to 100.'],
    ['wallet { ledger(first: 2000000000) { totalCount } }', 'first must be from 1 to 100.'],
    ['wallet(currency: "GOLD") { balance }', 'currency must be one of POINTS, GEMS.'],
    ['rewards(filter: { currency: "GOLD" }) { totalCount }', 'filter.currency must be one of POINTS, GEMS.'],
  ])('refuses %s', async (field, message) => {
    expect(await server.user().errorOf(`{ viewer { ${field} } }`)).toMatchObject({
      code: 'BAD_USER_INPUT',
      message,
    });
  });
});
