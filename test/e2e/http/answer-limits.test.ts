import { buildClientSchema, getIntrospectionQuery, graphql, parse, validate } from 'graphql';
import { QueryGenerator } from '../../../bench/query-generator';
import { Role, tokenActor } from '../../../src/domain/actor';
import { Gateway } from '../../../src/http/gateway';
import type { Client, Json } from '../../support/client';
import { useServer } from '../../support/test-server';
import { closeSockets, Socket } from '../events/subscriber';
import { aliases, countFields, nested, repeat, userWithClaim } from './large-claims';

const MAX = { fields: 250_000, answerBytes: 16 * 2 ** 20, errors: 5000, readBytes: 64 * 2 ** 20 };

function refusalBy(limit: keyof typeof MAX) {
  const message = expect.stringContaining(`the limit is ${MAX[limit]}.`);
  return { message, extensions: { code: 'BAD_USER_INPUT', limit, max: MAX[limit] } };
}

describe('the limits of an answer', () => {
  const server = useServer('embedded');
  let user: Client & { id: string };
  beforeAll(async () => {
    user = await userWithClaim(server, 1000, 'x'.repeat(4000));
  });
  // Jest maps the stack of every error to its source, which for thousands takes seconds.
  const { stackTraceLimit } = Error;
  beforeEach(() => void (Error.stackTraceLimit = 0));
  afterEach(() => {
    Error.stackTraceLimit = stackTraceLimit;
    jest.restoreAllMocks();
    closeSockets();
  });

  it.each([
    ['errors', nested(100, aliases(24, 'createdBy'))],
    ['answerBytes', nested(25, 'metadata')],
    ['answerBytes', nested(1, `${'a'.repeat(20_000)}: id`)],
    // Each error lists every place where its field is written.
    ['answerBytes', nested(5, 'createdBy '.repeat(100))],
    ['fields', nested(100, aliases(24, '__typename'))],
  ] as const)('refuses a query past the limit on %s (%#), with that one error', async (limit, fields) => {
    const { status, data, errors } = await user.send(`{ viewer { ${fields} } }`);
    expect([status, data, errors]).toEqual([400, undefined, [refusalBy(limit)]]);
  });

  it('counts the bytes that text takes in JSON, not its characters', async () => {
    const escaped = await userWithClaim(server, 100, '\u0001'.repeat(680));
    const query = (first: number) => `{ viewer { ${nested(first, 'metadata')} } }`;
    expect(Number((await escaped.send(query(40))).headers['content-length'])).toBeGreaterThan(16_000_000);
    expect((await escaped.send(query(41))).errors).toEqual([refusalBy('answerBytes')]);
  });

  it('holds a WebSocket and introspection to them too', async () => {
    const { errors } = await new Socket(user).ask(`{ viewer { ${nested(25, 'metadata')} } }`);
    expect(errors).toEqual([refusalBy('answerBytes')]);
    const query = `{ __schema { types { fields { ${'a'.repeat(100_000)}: name } } } }`;
    expect((await server.anonymous.send(query)).errors).toEqual([refusalBy('answerBytes')]);
  });

  it('reads many pages in statements of a bounded size', async () => {
    const { edges } = (await user.ask('{ viewer { rewards(first: 50) { edges { cursor } } } }')).viewer
      .rewards;
    const page = (index: number) =>
      `a${index}: rewards(first: 100, after: "${edges[index].cursor}") { pageInfo { hasNextPage } }`;
    const statements = await server.statementsOf(() => user.ask(`{ viewer { ${repeat(50, page)} } }`));
    expect(Math.max(...statements.map((sql) => sql.split(' limit ').length - 1))).toBe(20);
  });

  it('stops reading rows that a small answer would never show', async () => {
    const owner = server.user();
    for (const id of await server.service.grant(owner.id, Array(40).fill(1))) await owner.claim([id]);
    // Forty rows of 2 MB stand for twenty claims of 1,000 rewards with full metadata.
    await server.execute('update rewards set metadata = ? where user_id = ?', [
      `"${'x'.repeat(2 ** 21)}"`,
      owner.id,
    ]);
    const query = (first: number) => `{ viewer { claims(first: ${first}) { nodes { rewards { id } } } } }`;
    expect((await owner.send(query(40))).errors).toEqual([refusalBy('readBytes')]);
    expect((await owner.send(query(5))).errors).toBeUndefined();
  });

  /** Sends the query, and counts the `phone` fields that it resolves: in all, and in the event loop's busiest turn. */
  async function watchPhones(fields: string) {
    const count = { all: 0, inTurn: 0, most: 0 };
    jest.spyOn(server.app.services.users, 'phoneOf').mockImplementation(() => {
      count.all++;
      count.most = Math.max(count.most, ++count.inTurn);
      return 'x'.repeat(1000);
    });
    let turning = true;
    const turn = () => {
      count.inTurn = 0;
      if (turning) setImmediate(turn);
    };
    turn();
    const { errors } = await user.send(`{ viewer { ${fields} } }`).finally(() => (turning = false));
    return { errors, ...count };
  }

  it('stops working at the limit, and lets the event loop turn on the way there', async () => {
    const { errors, all, most } = await watchPhones(nested(100, `user { ${aliases(20, 'phone')} }`));
    expect(errors).toEqual([refusalBy('answerBytes')]);
    expect(all).toBeLessThan(MAX.answerBytes / 1000);
    expect(most).toBeLessThan(1000);
  });

  it('lets the event loop turn when many objects arrive from the database at once', async () => {
    const { errors, all, most } = await watchPhones(
      `rewards(first: 100) { nodes { user { ${aliases(50, 'phone')} } } }`,
    );
    expect([errors, all]).toEqual([undefined, 5000]);
    expect(most).toBeLessThan(1000);
  });

  it('lets through a history page with a claim of 1,000 rewards, in order', async () => {
    const { viewer } = await user.ask(
      '{ viewer { claims { nodes { id entries { amount } rewards { id title amount status metadata } } } } }',
    );
    const ids = viewer.claims.nodes[0].rewards.map(({ id }: Json) => id);
    expect([new Set(ids).size, ids]).toEqual([1000, ids.toSorted()]);
  });

  it('keeps the data beside forbidden fields, and says where each is', async () => {
    const query = `{ viewer { claims { nodes {${'\r\n'.repeat(20_000)}  rewards { amount createdBy } } } } }`;
    const { data, errors = [] } = await user.send(query);
    expect(data.viewer.claims.nodes[0].rewards).toEqual(Array(1000).fill({ amount: 1, createdBy: null }));
    expect(new Set(errors.map(({ path }) => path?.[5])).size).toBe(1000);
    expect(errors[0]).toMatchObject({
      locations: [{ line: 20_001, column: 20 }],
      extensions: { code: 'FORBIDDEN' },
    });
  });

  it('logs a failure once, however many fields it fails', async () => {
    const failure = new Error('broken');
    jest.spyOn(server.app.services.users, 'phoneOf').mockImplementation(() => {
      throw failure;
    });
    const { errors } = await user.send('{ viewer { rewards { nodes { user { phone } } } } }');
    expect(errors).toHaveLength(20);
    expect(
      server.logLines.filter(
        (line) => line.includes(errors?.[0].extensions.requestId) && line.includes('failed'),
      ),
    ).toHaveLength(1);
  });

  describe('of a mutation that has committed', () => {
    async function claimWith(fields: string) {
      await server.service.grant(user.id, [{ amount: 5 }, { amount: 7, type: 'LATER' }]);
      const before = await user.balance();
      const answer = await user.send(`mutation {
        first: claimAllRewards(input: { type: "EVENT" }) { status totalAmount items { outcome } ${fields} }
        second: claimAllRewards { status }
      }`);
      expect(await user.balance()).toBe(before + 5);
      expect(Number(answer.headers['content-length'])).toBeLessThan(MAX.answerBytes);
      expect([answer.status, answer.data.second, answer.errors?.length]).toEqual([200, null, 2]);
      expect(answer.errors?.[1]).toMatchObject({
        path: ['second'],
        message: expect.stringContaining('not run'),
      });
      expect(answer.errors?.[0]).toMatchObject(refusalBy('answerBytes'));
      expect(answer.errors?.[0].message).toMatch(/^The mutation has run/);
      expect(answer.errors?.[0].path?.slice(0, 2)).toEqual(['first', 'user']);
      return answer.data.first;
    }

    it('keep its result, and null the objects that do not fit', async () => {
      const payload = await claimWith(`user { ${nested(25, 'metadata')} wallet { currency } }`);
      expect(payload).toMatchObject({
        status: 'SUCCESS',
        totalAmount: 5,
        items: [{ outcome: 'CLAIMED' }],
        user: { wallet: { currency: 'POINTS' } },
      });
    });

    it('go on with what may not be null, after the rest has given way', async () => {
      const rewards = `rewards { claim { ${'a'.repeat(20_000)}: id } user { wallet { currency } } }`;
      const { status, user } = await claimWith(`user { claims(first: 5) { nodes { ${rewards} } } }`);
      const paid = user.claims.nodes.at(-1).rewards;
      expect([status, paid.length, paid.some(({ claim }: Json) => claim === null)]).toEqual([
        'SUCCESS',
        1000,
        true,
      ]);
    });

    it('say that it ran, where nothing in the payload may be null', async () => {
      expect(
        await claimWith(`user { claims(first: 5) { nodes { ${aliases(5, 'rewards { metadata }')} } } }`),
      ).toBeNull();
    });
  });

  it('hold for generated queries, and change no answer that is within them', async () => {
    const schema = buildClientSchema(await server.anonymous.ask(getIntrospectionQuery()));
    const queries = new QueryGenerator(schema, Number(process.env.QUERY_SEED ?? 1));
    const gateway = new Gateway(server.app);
    const outcomes = new Set();
    server.freeze();
    for (let count = Number(process.env.QUERY_COUNT ?? 30); count > 0; count--) {
      const query = queries.next('viewer');
      expect(validate(schema, parse(query))).toEqual([]);
      const { data, errors = [], headers } = await user.send(query);
      outcomes.add(data ? 'answered' : errors[0].extensions.limit);
      if (!data) {
        expect([query, errors]).toMatchObject([query, [{ extensions: { limit: expect.any(String) } }]]);
        continue;
      }
      expect([query, errors.filter(({ extensions }) => extensions.code !== 'FORBIDDEN')]).toEqual([
        query,
        [],
      ]);
      expect(errors.length).toBeLessThanOrEqual(MAX.errors);
      expect(Number(headers['content-length'])).toBeLessThanOrEqual(MAX.answerBytes);
      expect(countFields(data)).toBeLessThanOrEqual(MAX.fields);

      const contextValue = gateway.createContext('unmetered', tokenActor(user.id, Role.User));
      const unmetered = await graphql({ schema: gateway.schema, source: query, contextValue });
      expect([query, JSON.stringify(data) === JSON.stringify(unmetered.data)]).toEqual([query, true]);
      expect(errors).toHaveLength(unmetered.errors?.length ?? 0);
    }
    expect([...outcomes]).toEqual(expect.arrayContaining(['answered', 'cost']));
  }, 3_600_000);
});
