import { UnsecuredJWT } from 'jose';
import { buildSchema } from '../../../src/resolvers/build-schema';
import { Client, tokenFor } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { rootOperations } from '../../support/root-fields';
import { useServer } from '../../support/test-server';

const VIEWER = '{ viewer { id } }';

/** test/e2e/support has the list of the support role, which stands outside this order. */
const ROLES = ['user', 'service', 'admin'] as const;

/** Every query and mutation, under the lowest role that may call it. A new one fails the test until it is listed. */
const OPEN_TO = {
  user: `actor viewer reward job ledgerEntry product products category categories order hold
    claimRewards claimAllRewards placeOrder`,
  service: `user users rewards jobs rewardStats orders
    grantRewards cancelRewards upsertUser spendPoints refundSpend transferPoints
    holdPoints captureHold releaseHold reverseReward`,
  admin: `webhookEndpoint webhookEndpoints webhookEventTypes
    deleteUser cancelJob grantToAllUsers adjustBalance cancelOrder
    createCategory updateCategory deleteCategory createProduct updateProduct deleteProduct
    createWebhookEndpoint updateWebhookEndpoint disableWebhookEndpoint enableWebhookEndpoint deleteWebhookEndpoint
    rotateWebhookSecret replayWebhookDelivery replayWebhookDeliveries`,
};

describe.each(DATABASES)('access on %s', (kind) => {
  const server = useServer(kind);

  it('holds every query and mutation to its role', async () => {
    const schema = buildSchema();
    const callers = {
      nobody: server.anonymous,
      user: server.user(),
      service: server.service,
      admin: server.admin,
    };
    const admittedTo: Record<string, string[]> = {};
    for (const { name, operation } of rootOperations(schema)) {
      admittedTo[name] = [];
      for (const [role, client] of Object.entries(callers)) {
        const { errors } = await client.send(operation);
        if (!/needs the [\w ]+ role|^Send a token/.test(errors?.[0].message ?? ''))
          admittedTo[name].push(role);
      }
    }
    const listed = ROLES.flatMap((role, rank) =>
      OPEN_TO[role].split(/\s+/).map((name) => [name, ROLES.slice(rank)]),
    );
    expect(admittedTo).toEqual(Object.fromEntries(listed));
    // test/e2e/events has the rule of this one, which needs a socket.
    expect(Object.keys(schema.getSubscriptionType()!.getFields())).toEqual(['inboxChanged']);
  });

  it("lets an end user reach nobody else's data, and no operator's field", async () => {
    const [user, other] = [server.user(), server.user()];
    const [mine] = await server.service.grant(user.id, [1]);
    const [theirs] = await server.service.grant(other.id, [2]);

    expect(
      await user.ask(`{ a: reward(id: "${mine}") { amount } b: reward(id: "${theirs}") { amount } }`),
    ).toEqual({ a: { amount: 1 }, b: null });
    expect((await server.service.ask(`{ reward(id: "${theirs}") { amount } }`)).reward).toEqual({
      amount: 2,
    });
    const payload = await user.claim(
      [mine, theirs],
      { policy: 'ALL_OR_NOTHING' },
      'items { reward { user { id } } }',
    );
    expect(payload.items).toEqual([{ reward: { user: { id: user.id } } }, { reward: null }]);

    await user.claim([mine]);
    for (const field of [
      'createdBy',
      'updatedBy',
      'cancelReason',
      'claim { createdBy }',
      'claim { entries { createdBy } }',
    ]) {
      expect(await user.errorOf(`{ reward(id: "${mine}") { ${field} } }`)).toMatchObject({
        code: 'FORBIDDEN',
      });
    }
  });
});

describe('a token signed with the shared secret', () => {
  const server = useServer('embedded');
  const send = (token?: string, query = VIEWER) => new Client(server.url, token).send(query);

  it.each([
    ['is missing', undefined, 'Send a token'],
    ['is not a JWT', 'nonsense', 'malformed'],
    [
      'has another secret',
      tokenFor('a', 'admin', {}, 'another-secret-that-is-also-long-enough'),
      'not signed with a key',
    ],
    ['is unsigned', new UnsecuredJWT({ sub: 'a', exp: 4e9 }).encode(), 'malformed'],
    ['has expired', tokenFor('a', 'user', { exp: 1000 }), 'expired'],
    ['is not valid yet', tokenFor('a', 'user', { nbf: 3.9e9 }), '"nbf"'],
    ['has no exp', tokenFor('a', 'user', { exp: undefined }), '"exp"'],
    ['has no sub', tokenFor('a', 'user', { sub: undefined }), '"sub"'],
    ['has a numeric sub', tokenFor('a', 'user', { sub: 7 }), '"sub" must be a string'],
    ['has too long a sub', tokenFor('a'.repeat(129)), '1 to 128 bytes'],
  ])('gets 401 when it %s', async (_, token, reason) => {
    const { status, errors } = await send(token);
    expect([status, errors]).toMatchObject([
      401,
      [{ message: expect.stringContaining(reason), extensions: { code: 'UNAUTHENTICATED' } }],
    ]);
    if (token) expect(JSON.stringify(errors) + server.logLines.join()).not.toContain(token);
  });

  it('stops working the moment it expires, though it has been seen before', async () => {
    const token = tokenFor('a', 'user', { exp: Math.ceil(server.now().getTime() / 1000) + 30 });
    expect((await send(token)).status).toBe(200);
    server.advance(31_000);
    expect((await send(token)).status).toBe(401);
  });

  it.each([
    ['openid claimbox:service', true],
    [['profile', 'claimbox:admin'], true],
    ['claimbox:service-desk xclaimbox:admin', false],
    [{ 'claimbox:admin': true }, false],
  ])('with the scope %j, counts as a service: %s', async (scope, raised) => {
    expect(
      (await send(tokenFor('a', 'user', { scope }), '{ users { totalCount } }')).errors === undefined,
    ).toBe(raised);
  });
});
