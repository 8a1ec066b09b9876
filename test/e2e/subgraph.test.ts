import { buildSchema, type GraphQLObjectType, isObjectType } from 'graphql';
import { LIMITS } from '../../src/http/limits/limits';
import { buildSchema as buildMainSchema } from '../../src/resolvers/build-schema';
import { type Json, tokenFor } from '../support/client';
import { createDatabase, DATABASES } from '../support/databases';
import { ServerProcess } from '../support/processes';
import { type TestServer, useServer } from '../support/test-server';

const SDL = '{ _service { sdl } }';

async function send(
  { url }: { url: string },
  token: string | undefined,
  query: string,
  variables = {},
): Promise<Json> {
  const response = await fetch(`${url}/subgraph`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
    body: JSON.stringify({ query, variables }),
  });
  return { status: response.status, ...((await response.json()) as object) };
}

const entitiesQuery = (fields: string) =>
  `query ($users: [_Any!]!) { _entities(representations: $users) { ... on User { ${fields} } } }`;
const representing = (ids: unknown[]) => ({ users: ids.map((id) => ({ __typename: 'User', id })) });
const entities = (
  server: TestServer,
  token: string | undefined,
  ids: unknown[],
  fields = 'wallet { balance }',
) => send(server, token, entitiesQuery(fields), representing(ids));

describe.each(DATABASES)('_entities on %s', (kind) => {
  const server = useServer(kind, { FEDERATION: 'true' });

  it("gives an end user their own wallet, and refuses another's in the same list", async () => {
    const [user, other] = [server.user(), server.user()];
    await user.claim(await server.service.grant(user.id, [30]));
    await other.claim(await server.service.grant(other.id, [99]));

    const { data, errors } = await entities(server, user.token, [other.id, user.id, 'never-seen']);
    expect(data._entities).toEqual([null, { wallet: { balance: 30 } }, null]);
    expect(errors).toMatchObject([
      { path: ['_entities', 0], extensions: { code: 'FORBIDDEN' } },
      { path: ['_entities', 2], message: errors[0].message },
    ]);
  });

  it('reads any users for a backend, in order, with as many statements for forty as for two', async () => {
    const users = Array.from({ length: 40 }, () => server.user());
    await Promise.all(
      users.map(async (user, index) =>
        user.claim((await server.service.grant(user.id, [index + 1, 5])).slice(0, 1)),
      ),
    );
    const fields =
      'claimableCount wallet { balance held ledger { nodes { amount } } } rewards { nodes { id } } claims { totalCount }';
    const read = async (ids: string[]) => {
      const { data } = await entities(server, server.service.token, [...ids, 'never-seen'], fields);
      expect(data._entities.map(({ wallet }: Json) => wallet.balance)).toEqual([
        ...ids.map((_, index) => index + 1),
        0,
      ]);
    };
    const ids = users.map(({ id }) => id);

    const forTwo = await server.statementsOf(() => read(ids.slice(0, 2)));
    const forForty = await server.statementsOf(() => read(ids));
    expect(forForty).toHaveLength(forTwo.length);
  });

  it('refuses a deleted user their inbox, and gives a backend null', async () => {
    const user = server.user();
    await server.service.grant(user.id, [1]);
    await server.admin.mutate('deleteUser', { id: user.id }, 'user { id }');

    expect((await entities(server, user.token, [user.id])).errors).toMatchObject([
      { extensions: { code: 'FORBIDDEN' } },
    ]);
    expect(await entities(server, server.service.token, [user.id])).toEqual({
      status: 200,
      data: { _entities: [null] },
    });
  });
});

describe('the subgraph', () => {
  const server = useServer('embedded', { FEDERATION: 'true', RATE_LIMIT_PER_MINUTE: '2' });

  it("has every field of the schema's types but the shop's, the profile's and the operators'", async () => {
    const subgraph = buildSchema((await send(server, undefined, SDL)).data._service.sdl, {
      assumeValid: true,
    });
    const missing = Object.values(subgraph.getTypeMap())
      .filter(isObjectType)
      .filter(({ name }) => name !== 'Mutation')
      .flatMap((type) => {
        const whole = buildMainSchema().getType(type.name.replace(/^Claimbox/, '')) as GraphQLObjectType;
        return Object.values(whole.getFields())
          .filter(({ name, description }) => {
            const forOperators = /Needs the .*role/.test(description ?? '');
            if (forOperators) expect(type.getFields()).not.toHaveProperty(name);
            return !forOperators && !(name in type.getFields());
          })
          .map(({ name }) => `${whole.name}.${name}`);
      });
    const ofUser = ['deletedAt', 'email', 'name', 'orders', 'phone', 'status'].map((name) => `User.${name}`);
    expect(missing.filter((name) => name !== 'Job.campaign').sort()).toEqual([
      'LedgerEntry.order',
      ...ofUser,
    ]);
    expect(Object.keys(subgraph.getTypeMap())).toEqual(
      expect.arrayContaining(['ClaimboxHold', 'ClaimboxPointLot']),
    );
  });

  it("takes no type's name that another service could have", async () => {
    const { sdl } = (await send(server, undefined, SDL)).data._service;
    const names = [...sdl.matchAll(/^(?:type|input|enum|scalar|union|interface) (?!Claimbox)(\w+)/gm)].map(
      ([, name]) => name,
    );
    expect(names.sort()).toEqual([
      'ClaimAllRewardsInput',
      'ClaimRewardsInput',
      'ClaimRewardsPayload',
      'Mutation',
      'User',
    ]);
    expect(sdl).not.toMatch(/^type Claimbox(Order|Product|Category|Campaign|Webhook)/m);
  });

  it('leaves /graphql as it is', async () => {
    const { viewer } = await server.user().ask('{ viewer { name wallet { __typename } } }');
    expect(viewer).toEqual({ name: null, wallet: { __typename: 'Wallet' } });
  });

  it.each([undefined, tokenFor('kim', 'user', { exp: 1 })])(
    'answers 401 without a good token',
    async (token) => {
      expect(await entities(server, token, ['kim'])).toMatchObject({
        status: 401,
        errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
      });
    },
  );

  it.each([
    { __typename: 'Wallet', id: 'kim' },
    { __typename: 'User' },
    { __typename: 'User', id: 7 },
    { __typename: 'User', id: '' },
    'kim',
  ])('names the representation %j as bad input', async (representation) => {
    const { errors } = await send(server, server.service.token, entitiesQuery('id'), {
      users: [representation],
    });
    expect(errors).toMatchObject([
      { message: expect.stringMatching(/^representations\[0\]/), extensions: { code: 'BAD_USER_INPUT' } },
    ]);
  });

  it('takes 1,000 representations, and no more', async () => {
    const ask = (count: number) => entities(server, server.service.token, Array(count).fill('kim'), 'id');
    expect((await ask(1000)).data._entities).toHaveLength(1000);
    expect((await ask(1001)).errors).toMatchObject([
      { message: 'representations must list at most 1000 users.' },
    ]);
  });

  it('counts the cost for each representation, even of a query that was affordable for one', async () => {
    const user = server.user();
    const fields = 'rewards(first: 100) { nodes { id amount title } }';
    expect((await entities(server, user.token, [user.id], fields)).errors).toBeUndefined();
    expect(await entities(server, user.token, Array(1000).fill(user.id), fields)).toMatchObject({
      status: 400,
      errors: [{ extensions: { limit: 'cost' } }],
    });
  });

  it('counts refused users towards the limit on errors', async () => {
    const aliases = Array.from(
      { length: LIMITS.errors / 1000 + 1 },
      (_, index) => `a${index}: _entities(representations: $users) { __typename }`,
    );
    const query = `query ($users: [_Any!]!) { ${aliases.join(' ')} }`;
    const { errors } = await send(
      server,
      server.user().token,
      query,
      representing(Array(1000).fill('other')),
    );
    expect(errors.map(({ extensions }: Json) => extensions.limit)).toEqual(['errors']);
  });

  it('limits depth and the size of the body', async () => {
    const user = server.user();
    const deep = `${'claims(first: 1) { nodes { user { '.repeat(7)}id${' } } }'.repeat(7)}`;
    expect((await entities(server, user.token, [user.id], deep)).errors).toMatchObject([
      { extensions: { limit: 'depth' } },
    ]);
    expect((await entities(server, user.token, ['x'.repeat(LIMITS.bodyBytes)])).status).toBe(413);
  });

  it("shares a user's allowance of mutations with /graphql", async () => {
    const user = server.user();
    const claim = () => send(server, user.token, 'mutation { claimAllRewards { claimedCount } }');
    await user.claimAll();
    expect((await claim()).errors).toBeUndefined();
    expect((await claim()).errors).toMatchObject([{ extensions: { code: 'RATE_LIMITED' } }]);
  });
});

describe('with introspection off', () => {
  const server = useServer('embedded', { FEDERATION: 'true', INTROSPECTION: 'false' });

  it('gives the schema only to a backend', async () => {
    expect((await send(server, undefined, SDL)).status).toBe(401);
    expect((await send(server, server.user().token, SDL)).errors).toMatchObject([
      { extensions: { code: 'FORBIDDEN' } },
    ]);
    expect((await send(server, server.service.token, SDL)).data._service.sdl).toContain(
      'type User @key(fields: "id")',
    );
  });
});

describe('FEDERATION', () => {
  it.each([
    ['', 404, false],
    ['true', 200, true],
  ])('set to "%s" gives %d, and decides whether the code is loaded', async (FEDERATION, status, loaded) => {
    const database = await createDatabase('embedded');
    // Node then prints each module that it loads.
    const server = await ServerProcess.start({ ...database.env, FEDERATION, NODE_DEBUG: 'module' });
    try {
      expect((await send(server, undefined, SDL)).status).toBe(status);
    } finally {
      await server.stop();
      await database.drop();
    }
    expect(server.command.stderr.includes('/resolvers/subgraph/')).toBe(loaded);
  });
});
