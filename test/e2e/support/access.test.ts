import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { randomUUID } from 'node:crypto';
import type { FastifyInstance } from 'fastify';
import { buildSchema } from '../../../src/resolvers/build-schema';
import { buildSubgraph } from '../../../src/resolvers/subgraph/build-subgraph';
import { type Client, type Json, mutation } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { rootOperations } from '../../support/root-fields';
import { useServer } from '../../support/test-server';

/** All that support may call. Any other field or route must refuse it, including one that is added later. */
const FIELDS = `actor viewer user users reward rewards ledgerEntry order orders hold job
  product products category categories
  refundSpend cancelOrder releaseHold grantRewards adjustBalance`.split(/\s+/);
const ROUTES = ['GET /exports/ledger'];
const GRAPHQL_ROUTES = /^\w+ \/(graphql|subgraph)$/;
const PUBLIC_ROUTES = /^(GET|HEAD) \/(healthz|readyz|(graphiql|inbox|console)\/?|console\/oidc|assets\/.*)$/;

describe('a support token', () => {
  const routes: string[] = [];
  const watchRoutes = (message: unknown) =>
    (message as { fastify: FastifyInstance }).fastify.addHook('onRoute', ({ method, url }) => {
      routes.push(...[method].flat().map((one) => `${one} ${url}`));
    });
  beforeAll(() => subscribe('fastify.initialization', watchRoutes));
  const server = useServer('embedded', { FEDERATION: 'true' });
  afterAll(() => unsubscribe('fastify.initialization', watchRoutes));

  it('is forbidden every root field but those on its list', async () => {
    const agent = server.support();
    const admitted: string[] = [];
    for (const { name, operation } of rootOperations(buildSchema())) {
      const { errors } = await agent.send(operation);
      if (errors?.[0].extensions.code !== 'FORBIDDEN') admitted.push(name);
    }
    expect(admitted.sort()).toEqual([...FIELDS].sort());
    // It tells of the token's own inbox, and takes no argument that could name another.
    const subscriptions = Object.values(buildSchema().getSubscriptionType()!.getFields());
    expect(subscriptions.map(({ name, args }) => [name, args])).toEqual([['inboxChanged', []]]);
  });

  it('is forbidden every mutation of the subgraph', async () => {
    const operations = rootOperations(buildSubgraph(buildSchema())).map(({ operation }) => operation);
    const codes: string[] = [];
    for (const query of operations.filter((operation) => operation.startsWith('mutation'))) {
      const response = await fetch(`${server.url}/subgraph`, {
        method: 'POST',
        headers: { authorization: `Bearer ${server.support().token}`, 'content-type': 'application/json' },
        body: JSON.stringify({ query }),
      });
      codes.push(((await response.json()) as Json).errors?.[0].extensions.code);
    }
    expect(codes).toEqual(['FORBIDDEN', 'FORBIDDEN']);
  });

  it('is forbidden every route but those on its list', async () => {
    const guarded = routes.filter((route) => !GRAPHQL_ROUTES.test(route) && !PUBLIC_ROUTES.test(route));
    expect(guarded).toContain('POST /imports');
    const admitted: string[] = [];
    for (const route of guarded) {
      const [method, path] = route.split(' ');
      const { status } = await fetch(server.url + path, {
        method,
        headers: { authorization: `Bearer ${server.support().token}` },
      });
      if (status !== 403) admitted.push(route);
    }
    expect(admitted).toEqual(ROUTES);
  });
});

describe.each(DATABASES)('a support operator on %s', (kind) => {
  const server = useServer(kind, { SUPPORT_DAILY_LIMIT: 'POINTS=1' });
  const keyed = (input: object) => ({ ...input, idempotencyKey: randomUUID() });

  /** A user with 100 points, of which 10 are spent, 20 are paid for an order and 30 are held. */
  async function customer(id?: string) {
    const user = server.user(id);
    const { service, admin } = server;
    const [rewardId] = await service.grant(user.id, [100]);
    await user.claim([rewardId]);
    const { entry } = await service.mutate(
      'spendPoints',
      keyed({ userId: user.id, amount: 10 }),
      'entry { id }',
    );
    const { product } = await admin.mutate('createProduct', { name: 'Mug', price: 20 }, 'product { id }');
    const items = [{ productId: product.id, quantity: 1 }];
    const { order } = await user.mutate('placeOrder', keyed({ items }), 'order { id }');
    const { hold } = await service.mutate(
      'holdPoints',
      keyed({ userId: user.id, amount: 30 }),
      'hold { id }',
    );
    const givingBack = {
      refundSpend: keyed({ entryId: entry.id }),
      cancelOrder: { id: order.id },
      releaseHold: keyed({ holdId: hold.id }),
    };
    return { user, rewardId, items, entryId: entry.id, orderId: order.id, holdId: hold.id, givingBack };
  }

  const availableTo = async (reader: Client, id: string) =>
    (await reader.ask(`{ user(id: "${id}", includeDeleted: true) { wallet { available } } }`)).user.wallet
      .available;

  it("reads a user's history, with who made it, and downloads their ledger", async () => {
    const { user, rewardId, entryId, orderId, holdId } = await customer();
    const agent = server.support();
    expect(
      await agent.ask(`{
        reward(id: "${rewardId}") { createdBy updatedBy cancelReason }
        ledgerEntry(id: "${entryId}") { amount createdBy counterparty { id } }
        order(id: "${orderId}") { user { id } }
        hold(id: "${holdId}") { amount }
      }`),
    ).toEqual({
      reward: { createdBy: 'service:backend', updatedBy: `user:${user.id}`, cancelReason: null },
      ledgerEntry: { amount: -10, createdBy: 'service:backend', counterparty: null },
      order: { user: { id: user.id } },
      hold: { amount: 30 },
    });
    const download = await fetch(`${server.url}/exports/ledger?user=${user.id}`, {
      headers: { authorization: `Bearer ${agent.token}` },
    });
    expect(await download.text()).toContain(entryId);
  });

  it("does not read a campaign's job, which is no user's", async () => {
    const { job } = await server.admin.mutate(
      'grantToAllUsers',
      { type: 'EVENT', amount: 1, reference: 'launch' },
      'job { id }',
    );
    const query = `{ job(id: "${job.id}") { kind } }`;
    expect([await server.support().ask(query), await server.service.ask(query)]).toEqual([
      { job: null },
      { job: { kind: 'CAMPAIGN' } },
    ]);
  });

  it('refunds, cancels and releases, whatever the daily limit', async () => {
    const { user, givingBack } = await customer();
    const agent = server.support();
    for (const [name, input] of Object.entries(givingBack)) {
      expect(await agent.mutate(name, input, 'userErrors { code }')).toEqual({ userErrors: [] });
    }
    expect(await availableTo(agent, user.id)).toBe(100);
    expect((await agent.ask('{ actor { dailyLimits { remaining } } }')).actor.dailyLimits[0].remaining).toBe(
      1,
    );
  });

  it('changes nothing in their own wallet', async () => {
    const agent = server.support();
    const { givingBack } = await customer(agent.id);
    const reward = { type: 'EVENT', amount: 1 };
    const writes = {
      ...givingBack,
      adjustBalance: keyed({ userId: agent.id, amount: 1, reason: 'Bonus' }),
      grantRewards: { rewards: ['friend', agent.id].map((userId) => ({ userId, ...reward })) },
    };
    for (const [name, input] of Object.entries(writes)) {
      expect(await agent.errorOf(mutation(name), { input })).toMatchObject({
        code: 'FORBIDDEN',
        message: expect.stringContaining('their own wallet'),
      });
    }
    expect(await availableTo(agent, agent.id)).toBe(40);
  });

  it('neither claims nor orders, for a user or for themselves', async () => {
    const agent = server.support();
    for (const { user, items } of [await customer(), await customer(agent.id)]) {
      const rewardIds = await server.service.grant(user.id, [5]);
      const writes = { claimRewards: { rewardIds }, claimAllRewards: {}, placeOrder: keyed({ items }) };
      for (const [name, input] of Object.entries(writes)) {
        const error = await agent.errorOf(mutation(name), { input: { ...input, userId: user.id } });
        expect(error.code).toBe('FORBIDDEN');
      }
      expect(await availableTo(agent, user.id)).toBe(40);
    }
  });
});
