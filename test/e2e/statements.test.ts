import { AsyncLocalStorage } from 'node:async_hooks';
import { DATABASES } from '../support/databases';
import { useServer } from '../support/test-server';

describe.each(DATABASES)('the number of statements on %s', (kind) => {
  const server = useServer(kind);

  it('is the same for claiming 1, 10 and 100 rewards, and at most 10', async () => {
    const counts = [];
    for (const size of [1, 10, 100]) {
      const user = server.user();
      const rewards = Array.from({ length: size }, (_, index) => ({
        currency: index % 2 ? 'GEMS' : 'POINTS',
      }));
      const ids = await server.service.grant(user.id, rewards);
      const statements = await server.statementsOf(async () => {
        expect(
          await user.claim(ids, { idempotencyKey: 'key' }, 'claimedCount totalAmount items { outcome }'),
        ).toMatchObject({ claimedCount: size });
      });
      counts.push(statements.length);
    }
    expect(counts).toEqual([9, 9, 9]);
  });

  it('takes a claim three round trips to MySQL, between BEGIN and COMMIT', async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [{}, {}]);
    const trips = await server.tripsOf(() => user.claim(ids, { idempotencyKey: 'key' }, 'status'));
    expect(trips).toHaveLength(kind === 'MySQL' ? 3 : 9);
  });

  it('is the same for an inbox that reads only the columns that it shows, and so is the answer', async () => {
    const user = server.user();
    await server.service.grant(user.id, [
      { title: 'Now', availableAt: server.in(-1000), expiresAt: server.in(3_600_000), metadata: { a: 1 } },
      { amount: 7, currency: 'GEMS', availableAt: server.in(3_600_000) },
      { expiresAt: server.in(-1000) },
    ]);
    const read = async (inNodes: string, inEdges: string) => {
      let page;
      const statements = await server.statementsOf(async () => {
        const { viewer } = await user.ask(`
          { viewer { rewards { totalCount nodes { ...Shown ${inNodes} } edges { cursor node { ...Shown ${inEdges} } } } } }
          fragment Shown on Reward { id type title amount currency status claimable availableAt expiresAt }`);
        page = viewer.rewards;
      });
      return { page, count: statements.length, whole: statements.some((sql) => sql.includes('t.*')) };
    };
    const brief = await read('', '');
    expect(brief).toMatchObject({ whole: false, page: { totalCount: 3 } });

    const metadata = [{ metadata: null }, { metadata: null }, { metadata: { a: 1 } }];
    const [byNodes, byEdges] = [await read('metadata', ''), await read('', '... on Reward { metadata }')];
    for (const full of [byNodes, byEdges]) expect(full).toMatchObject({ ...brief, whole: true });
    expect(byNodes.page).toMatchObject({ nodes: metadata });
    expect(byEdges.page).toMatchObject({ edges: metadata.map((node) => ({ node })) });
  });

  it("is one more for the manual's claim, whose payload reads only the badge, and says what a query would", async () => {
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [{ amount: 3, currency: 'GEMS' }]));
    const ids = await server.service.grant(user.id, [
      { amount: 5, reference: 'a', availableAt: server.in(-1000), expiresAt: server.in(3_600_000) },
      { amount: 7, pointsExpiry: { at: server.in(3_600_000) } },
      { amount: 9, title: 'Later' },
    ]);
    const reward =
      '... on Reward { id type amount currency reference status claimable availableAt expiresAt }';
    const owner = 'id claimableCount wallets { id balance held available ledger { totalCount } }';
    let payload;
    const statements = await server.statementsOf(async () => {
      const fields = `items { reward { ${reward} } } user { ${owner} }`;
      payload = await user.claim(ids.slice(0, 2), { idempotencyKey: 'key' }, fields);
    });
    // Two of them write the lot.
    expect(statements).toHaveLength(9 + 2 + 1);
    const rewards = ids.map((id, index) => `r${index}: reward(id: "${id}") { ${reward} }`);
    const { viewer, r0, r1 } = await user.ask(`{ viewer { ${owner} } ${rewards.join(' ')} }`);
    expect(payload).toEqual({ items: [{ reward: r0 }, { reward: r1 }], user: viewer });
    expect(viewer).toMatchObject({ claimableCount: 1, wallets: [{ balance: 12 }, { balance: 3 }] });

    const more = 'items { reward { id ... on Reward { title } } } user { id ... on User { status } }';
    expect(await user.claim([ids[2]], {}, more)).toEqual({
      items: [{ reward: { id: ids[2], title: 'Later' } }],
      user: { id: user.id, status: 'ACTIVE' },
    });
  });

  it("includes the unit of work's, written without turning on Node's promise hooks", async () => {
    const run = jest.spyOn(AsyncLocalStorage.prototype, 'run');
    const statements = await server.statementsOf(() =>
      server.service.mutate('upsertUser', { id: server.user().id, name: 'Kim' }, 'user { name }'),
    );
    expect(statements.filter((sql) => sql.startsWith('insert into `users`'))).toHaveLength(1);
    expect(run.mock.contexts.filter((storage) => storage.getStore() === undefined)).toEqual([]);
    run.mockRestore();
  });

  it('is shared by claims that arrive together', async () => {
    const users = Array.from({ length: 40 }, () => server.user());
    for (const user of users) await server.service.grant(user.id, [1]);
    // Straight to the service, so that they arrive in one turn of the event loop whatever the machine's load.
    const statements = await server.statementsOf(() =>
      Promise.all(
        users
          .slice(0, 20)
          .map(({ id }) => server.app.services.claims.claimAll({ id, role: 'user', label: id }, {})),
      ),
    );
    expect(statements).toHaveLength(7);
    expect(await users[19].balance()).toBe(1);
  });

  it.each([
    ['relations', 'rewards { nodes { claim { entries { amount } } user { wallet { balance } } } }', 7],
    [
      'counts and nested connections',
      `claimableCount rewards { totalCount } claims { totalCount nodes { rewards { id } } }
       wallets { claimableAmount ledger { totalCount edges { cursor node { claim { id } } } } }`,
      9,
    ],
  ])('is the same for 50 users as for 2, through %s', async (_, fields, atMost) => {
    const users = Array.from({ length: 50 }, () => server.user());
    await Promise.all(users.map(async (user) => user.claim(await server.service.grant(user.id, [1, 2]))));

    const counts = [];
    for (const size of [2, 50]) {
      const ids = users.slice(0, size).map((user) => user.id);
      const query = `query ($ids: [ID!]) { users(first: 50, filter: { ids: $ids }) { nodes { ${fields.replace('claims', 'claims(first: 5)')} } } }`;
      const statements = await server.statementsOf(async () => {
        expect((await server.service.ask(query, { ids })).users.nodes).toHaveLength(size);
      });
      expect(statements.filter((sql) => !/^\(?select/.test(sql))).toEqual([]);
      counts.push(statements.length);
    }
    expect(counts[1]).toBe(counts[0]);
    expect(counts[0]).toBeLessThanOrEqual(atMost);
  });
});
