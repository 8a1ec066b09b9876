import { once } from 'node:events';
import fc from 'fast-check';
import { WebSocket } from 'ws';
import { losesDigits } from '../../../src/http/exact-numbers';
import { screenJson } from '../../../src/http/request-json';
import type { Json } from '../../support/client';
import { useServer } from '../../support/test-server';
import { socketUrl } from '../events/subscriber';

const NEIGHBOUR = '80000000000000000';
const USER = 'query ($v: ID!) { user(id: $v) { id } }';
const grant = (fields: string, variables = '') =>
  `mutation ${variables} { grantRewards(input: { rewards: [{ type: "EVENT", ${fields} }] }) {
    items { reward { amount metadata user { id } } } } }`;

describe("a client's numbers", () => {
  const server = useServer('embedded');
  beforeAll(() =>
    Promise.all([NEIGHBOUR, '1', '9007199254740991'].map((id) => server.service.grant(id, [1]))),
  );

  // The variables are text, since JavaScript would round them before they were sent.
  const request = (query: string, variables: string) =>
    `{"query":${JSON.stringify(query)},"variables":${variables}}`;
  const ways: Record<string, (query: string, variables: string) => Promise<Json>> = {
    POST: (query, variables) => server.service.post(request(query, variables)),
    async GET(query, variables) {
      const headers = { authorization: `Bearer ${server.service.token}` };
      return (
        await fetch(`${server.url}/graphql?${new URLSearchParams({ query, variables })}`, { headers })
      ).json();
    },
    async WebSocket(query, variables) {
      const headers = { authorization: `Bearer ${server.service.token}` };
      const socket = new WebSocket(socketUrl(server.url), 'graphql-transport-ws', { headers });
      await once(socket, 'open');
      socket.send('{"type":"connection_init"}');
      await once(socket, 'message');
      socket.send(`{"id":"1","type":"subscribe","payload":${request(query, variables)}}`);
      const { type, payload } = JSON.parse(String((await once(socket, 'message'))[0]));
      socket.terminate();
      return type === 'error' ? { errors: payload } : payload;
    },
  };

  async function expectRefusal(answer: () => Promise<Json>, message: RegExp) {
    const statements = await server.statementsOf(async () => {
      const { data, errors } = await answer();
      expect([data, errors[0]]).toMatchObject([
        undefined,
        { message: expect.stringMatching(message), extensions: { code: 'BAD_USER_INPUT' } },
      ]);
    });
    expect(statements).toEqual([]);
  }

  describe.each(Object.keys(ways))('over %s', (way) => {
    it('never name another user', async () => {
      // The second is what a JavaScript client makes of the first.
      for (const id of [
        '80000000000000003',
        NEIGHBOUR,
        '8e16',
        '-9007199254740993',
        '1.0000000000000001',
        '1e400',
      ])
        await expectRefusal(() => ways[way](USER, `{"v": ${id}}`), /"\$v".*Send it as a string/);
      const list = 'query ($f: UserFilter) { users(filter: $f) { totalCount } }';
      await expectRefusal(() => ways[way](list, '{"f":{"ids":[1,\n80000000000000003]}}'), /at "f.ids\[1\]"/);
    });

    it('are taken where they are exact, and ignored where they are not used', async () => {
      for (const id of ['1', '9007199254740991', `"${NEIGHBOUR}"`]) {
        const { data } = await ways[way](USER, `{"v": ${id}, "unused": 80000000000000003}`);
        expect(data.user.id).toBe(id.replaceAll('"', ''));
      }
    });

    it('are not rounded to an Int', async () => {
      const query = 'query ($v: Int!) { users(first: $v) { totalCount } }';
      await expectRefusal(() => ways[way](query, '{"v": 1.0000000000000001}'), /Int cannot represent/);
    });
  });

  describe.each(['POST', 'WebSocket'])('in a grant over %s', (way) => {
    it('are not rounded to an amount', async () => {
      for (const amount of [
        '1.0000000000000001',
        '0.99999999999999999',
        '9007199254740993',
        '1e400',
        '1e-400',
      ]) {
        const query = grant('userId: "a", amount: $v', '($v: Points!)');
        await expectRefusal(() => ways[way](query, `{"v":${amount}}`), /whole number/);
        await expectRefusal(() => ways[way](grant(`userId: "a", amount: ${amount}`), '{}'), /whole number/);
      }
    });

    it('are not rounded in metadata', async () => {
      for (const number of ['80000000000000003', '0.12345678901234567890', '1e400', '1e-400']) {
        const query = grant('userId: "a", amount: 1, metadata: $v', '($v: JSON)');
        await expectRefusal(() => ways[way](query, `{"v":{"a":["\\\\",{"b":${number}}]}}`), /more digits/);
        for (const literal of [number, `{ a: [{ b: ${number} }] }`])
          await expectRefusal(
            () => ways[way](grant(`userId: "a", amount: 1, metadata: ${literal}`), '{}'),
            /more digits/,
          );
        const byDefault = grant('userId: "a", amount: 1, metadata: $v', `($v: JSON = [${number}])`);
        await expectRefusal(() => ways[way](byDefault, '{}'), /more digits/);
      }
    });

    it('come back as they were sent, a literal id of any length too', async () => {
      const metadata = '[0.1, 1.50, -0.0, 1e21, 5e-324, 0.30000000000000004, "\\":80000000000000003"]';
      const query = grant('userId: 80000000000000003, amount: $a, metadata: $m', '($a: Points!, $m: JSON)');
      const { data } = await ways[way](query, `{"a":1.0e2,"m":${metadata}}`);
      expect(data.grantRewards.items[0].reward).toEqual({
        amount: 100,
        metadata: JSON.parse(metadata.replace('-0.0', '0')),
        user: { id: '80000000000000003' },
      });
    });
  });

  it('pass unchanged in any JSON that JavaScript wrote', () => {
    const unchanged = (text: string) => screenJson(`[${text}]`, undefined) === `[${text}]`;
    fc.assert(fc.property(fc.json({ stringUnit: 'binary' }), unchanged), { seed: 1, numRuns: 500 });
  });

  it('count as exact only if every digit comes back', () => {
    const agrees = (whole: bigint) =>
      losesDigits(String(whole)) === (String(Number(whole)) !== String(whole));
    fc.assert(fc.property(fc.bigInt(-(2n ** 56n), 2n ** 56n), agrees), { seed: 1, numRuns: 500 });
  });

  it('do not turn broken JSON into a request', async () => {
    for (const number of ['080000000000000003', '80000000000000003.', '1.0000000000000001e'])
      await expectRefusal(() => ways.POST('{ __typename }', `{"v":${number}}`), /not valid JSON/);
  });
});
