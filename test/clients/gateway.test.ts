import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ApolloServer } from '@apollo/server';
import { Client } from '../support/client';
import { useServer } from '../support/test-server';
import { ROOT, useExampleProject } from './example-project';
import { type Caller, listen, SHOP, SMALLEST, startShop } from './shop-subgraph';

const claimbox = useServer('embedded', { FEDERATION: 'true' });
const { createGateway } = useExampleProject('federation.md', 'Setting up the gateway').load('gateway.ts');
const page = readFileSync(join(ROOT, 'docs/federation.md'), 'utf8');
const [ME, CLAIM] = [...page.matchAll(/```gql\n([^]*?)```/g)].map(([, operation]) => operation);

/** The manual's gateway, over Claimbox and a shop. It returns a function that makes a caller of it. */
function useGateway(sdl: string) {
  const servers: { url: string; stop(): Promise<void> }[] = [];
  beforeAll(async () => {
    expect(process.env.APOLLO_TELEMETRY_DISABLED).toBe('true');
    servers.unshift(await startShop(sdl));
    servers.unshift(
      await listen(new ApolloServer<Caller>({ gateway: createGateway(servers[0].url, claimbox.url) })),
    );
  });
  afterAll(async () => {
    for (const server of servers) await server.stop();
  });
  return ({ token }: Client) => new Client(new URL(servers[0].url).origin, token);
}

describe('beside a subgraph that has only User and `me`', () => {
  const through = useGateway(SMALLEST);

  it('gives a user whom Claimbox has never seen an empty inbox', async () => {
    expect(await through(claimbox.user()).ask('{ me { claimableCount wallet { balance } } }')).toEqual({
      me: { claimableCount: 0, wallet: { balance: 0 } },
    });
  });
});

describe("beside a shop's subgraph", () => {
  const through = useGateway(SHOP);

  it("runs the manual's query and claim, and pays a repeated claim once", async () => {
    const user = claimbox.user();
    const name = `Name of ${user.id}`;
    const rewardIds = await claimbox.service.grant(user.id, [120]);
    expect(await through(user).ask(ME)).toEqual({
      me: { name, wallet: { balance: 0 }, rewards: { nodes: [{ amount: 120 }] } },
    });

    const claim = () => through(user).ask(CLAIM, { input: { rewardIds, idempotencyKey: 'once' } });
    const paid = { claimRewards: { status: 'SUCCESS', user: { name, wallet: { balance: 120 } } } };
    expect([await claim(), await claim()]).toEqual([paid, paid]);
    expect(await user.balance()).toBe(120);
  });

  it('gives holds, expiring points and the ledger just as /graphql does', async () => {
    const user = claimbox.user();
    await claimbox.service.grant(user.id, [
      { amount: 500, metadata: { a: [1] }, pointsExpiry: { afterDays: 9 } },
    ]);
    await through(user).claimAll();
    await claimbox.service.mutate(
      'holdPoints',
      { userId: user.id, amount: 200, idempotencyKey: 'h' },
      'hold { id }',
    );
    const fields = `wallets {
      held available
      holds(status: ACTIVE) { nodes { amount status expiresAt } pageInfo { hasNextPage endCursor } }
      expiring { totalCount nodes { amount expiresAt } }
      ledger { edges { cursor node { kind claim { rewardConnection { nodes { metadata } } } } } }
    }`;

    const { me } = await through(user).ask(`{ me { ${fields} } }`);
    expect(me).toEqual((await user.ask(`{ viewer { ${fields} } }`)).viewer);
    expect(me.wallets[0]).toMatchObject({
      held: 200,
      available: 300,
      expiring: { nodes: [{ amount: 500 }] },
    });
  });

  it("refuses another user's wallet and rewards, which a backend may read", async () => {
    const [user, other] = [claimbox.user(), claimbox.user()];
    const rewardIds = await claimbox.service.grant(other.id, [77]);
    const query = `{ user(id: "${other.id}") { name wallet { claimableAmount } } }`;

    const { data, errors } = await through(user).send(query);
    expect(data).toEqual({ user: null });
    expect(errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
    expect((await through(user).claim(rewardIds)).items).toMatchObject([{ outcome: 'NOT_FOUND' }]);
    expect(await through(user).errorOf(CLAIM, { input: { rewardIds, userId: other.id } })).toMatchObject({
      code: 'FORBIDDEN',
    });
    expect((await through(claimbox.service).ask(query)).user.wallet).toEqual({ claimableAmount: 77 });
  });

  it('refuses a caller with no token', async () => {
    const error = await through(claimbox.anonymous).errorOf('{ user(id: "kim") { wallet { balance } } }');
    expect(error.code).toBe('UNAUTHENTICATED');
  });
});
