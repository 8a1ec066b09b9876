import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { useServer } from '../../support/test-server';
import { repeat } from './large-claims';

describe('the limits of a request', () => {
  const server = useServer('embedded');

  const doubling = repeat(40, (index) => `fragment F${index} on User { ...F${index + 1} ...F${index + 1} }`);
  const nested =
    'rewards(first: $n) { nodes { user { rewards(first: $n) { nodes { user { rewards(first: $n) { nodes { id } } } } } } } }';

  it.each([
    ['tokens', `{ users(filter: { ids: [${'1 '.repeat(30_000)}] }) { totalCount } }`],
    ['depth', `{ reward(id: "x") ${'{ claim { entries '.repeat(10)}{ id }${'} }'.repeat(10)} }`],
    ['depth', `{ ${'a { '.repeat(9000)}b${' }'.repeat(9000)} }`],
    [
      'depth',
      `{ viewer { ...F0 } } ${repeat(3000, (index) => `fragment F${index} on User { ...F${index + 1} }`)}`,
    ],
    ['lines', `{ __typename }${'#\n'.repeat(30_000)}`],
    ['aliases', `{ viewer { ${repeat(101, (index) => `a${index}: id`)} } }`],
    [
      'aliases',
      `{ a: viewer { ...F } b: viewer { ...F } } fragment F on User { ${repeat(50, (index) => `a${index}: id`)} }`,
    ],
    ['selections', `{ viewer { ${'id '.repeat(1000)} } }`],
    ['spreadSelections', `{ viewer { ...F0 } } ${doubling} fragment F40 on User { id }`],
    [
      'mutations',
      `mutation { ...M } fragment M on Mutation { ${repeat(21, (index) => `m${index}: claimAllRewards { status }`)} }`,
    ],
    ['cost', `query ($n: Int! = 100) { viewer { ${nested} } }`],
    ['cost', '{ reward(id: "x") { claim { rewards { claim { rewards { claim { rewards { id } } } } } } } }'],
    ['cost', `query ($n: Int! = 100) { viewer { ${nested} claims(first: -1000000) { totalCount } } }`],
  ])('refuses a query past the limit on %s (%#), before it touches the database', async (limit, query) => {
    const statements = await server.statementsOf(async () => {
      const { status, errors } = await server.service.send(query);
      expect([status, errors]).toMatchObject([
        400,
        [
          {
            message: expect.stringMatching(/the limit is \d+\.$/),
            extensions: { code: 'BAD_USER_INPUT', limit },
          },
        ],
      ]);
    });
    expect(statements).toEqual([]);
  });

  it('works out the cost anew for each set of variables', async () => {
    const query = `query ($n: Int!) { viewer { ${nested} } }`;
    expect((await server.user().send(query, { n: 10 })).errors).toBeUndefined();
    expect(await server.user().errorOf(query, { n: 100 })).toMatchObject({ limit: 'cost' });
    expect(await server.user().errorOf(query, { n: 'many' })).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  it('refuses a body past 1 MiB, or past 8 MiB from a service', async () => {
    const body = (bytes: number) =>
      JSON.stringify({ query: '{ __typename }', variables: { pad: 'x'.repeat(bytes) } });
    expect(await server.user().post(body(2 ** 20))).toMatchObject({
      status: 413,
      errors: [{ message: expect.stringContaining('1048576') }],
    });
    expect((await server.service.post(body(2 ** 20))).status).toBe(200);
    const declared = await server.service.post('', { 'content-length': String(2 ** 23 + 1) });
    expect(declared).toMatchObject({
      status: 413,
      errors: [{ message: expect.stringContaining('8388608') }],
    });
  });

  it('refuses more than 10,000 JSON values, except from a service', async () => {
    const variables = { text: ',[{'.repeat(10_000), ids: Array(10_000).fill(1) };
    expect(await server.user().errorOf('{ __typename }', variables)).toMatchObject({ limit: 'bodyValues' });
    await server.user().ask('{ __typename }', { text: variables.text });
    await server.service.ask('{ __typename }', variables);
  });

  it('does not quote a long name in each of many errors', async () => {
    const query = `query ${'Q'.repeat(500_000)} { users(filter: { ids: [${repeat(99, (index) => `$v${index}`)}] }) { totalCount } }`;
    const { errors, headers } = await server.anonymous.send(query);
    expect(errors).toHaveLength(99);
    expect(Number(headers['content-length'])).toBeLessThan(200_000);
  });

  it('tells a client that sends a batch what to use instead', async () => {
    const { errors } = await server.user().post('[{"query": "{ __typename }"}]');
    expect(errors?.[0].message).toMatch(/use HttpLink in place of BatchHttpLink/);
  });

  it.each([
    [
      'the standard introspection query',
      getIntrospectionQuery({
        specifiedByUrl: true,
        directiveIsRepeatable: true,
        inputValueDeprecation: true,
      }),
    ],
    [
      "an operator's screen",
      `{ users(first: 100) { nodes { id name rewards(first: 100) { nodes { id title amount status claim { entries { amount } } user { wallet { balance } } } } } } }`,
    ],
    [
      "a user's history",
      `{ viewer { claims(first: 100) { edges { cursor node { id createdAt rewards { __typename id type title amount currency } entries { amount balanceAfter } } } } } }`,
    ],
    [
      'twenty mutations',
      `mutation { ${repeat(20, (index) => `m${index}: claimAllRewards { items { reward { id status } } }`)} }`,
    ],
  ])('lets %s through', async (_, query) => {
    expect((await server.service.send(query)).errors).toBeUndefined();
  });

  it.each([
    ['broken JSON', '{"query": ', 'BAD_USER_INPUT'],
    ['no query', '{}', 'BAD_REQUEST'],
    ['null', 'null', 'BAD_REQUEST'],
    ['a batch', '[{"query": "{ __typename }"}]', 'BAD_REQUEST'],
    ['a syntax error', '{"query": "{ viewer"}', 'GRAPHQL_PARSE_FAILED'],
    ['an unknown field', '{"query": "{ viewer { password } }"}', 'GRAPHQL_VALIDATION_FAILED'],
    [
      'a cycle of fragments',
      '{"query": "{ viewer { ...A } } fragment A on User { ...A }"}',
      'GRAPHQL_VALIDATION_FAILED',
    ],
    [
      'an unknown operation',
      '{"query": "{ __typename }", "operationName": "Other"}',
      'OPERATION_RESOLUTION_FAILURE',
    ],
    ['a subscription', '{"query": "subscription { inboxChanged { type } }"}', 'BAD_USER_INPUT'],
  ])('answers 400 to %s, with no stack trace', async (_, body, code) => {
    const { status, errors } = await server.user().post(body);
    expect([status, errors?.[0].extensions]).toEqual([400, { code }]);
  });

  it("passes every MUST of graphql-http's audit", async () => {
    const musts = (await auditServer({ url: `${server.url}/graphql` })).filter((audit) =>
      audit.name.startsWith('MUST'),
    );
    expect(musts.length).toBeGreaterThan(10);
    expect(musts.filter((audit) => audit.status !== 'ok').map((audit) => audit.name)).toEqual([]);
  });
});
