import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import { buildSchema } from '../src/resolvers/build-schema';
import {
  download,
  type Flood,
  loop,
  overSockets,
  frames,
  pipeline,
  pour,
  rawGet,
  rawPost,
  sendFrames,
  stall,
} from './floods';
import { QueryGenerator } from './query-generator';

export const repeat = (count: number, text: (index: number) => string): string =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');
const aliases = (count: number, field: string): string => repeat(count, (index) => `a${index}: ${field}`);
const nested = (first: number, fields: string): string =>
  `rewards(first: ${first}) { nodes { claim { rewards { ${fields} } } } }`;
const body = (query: string, variables?: object): string => JSON.stringify({ query, variables });

/** The bodies in turn, again and again. */
function cycle(...bodies: string[]): () => string {
  let turn = 0;
  return () => bodies[turn++ % bodies.length] as string;
}

interface Attack {
  /** A new user with this many claims of 1,000 rewards with 4 KB of metadata; the one with 100,000 rewards; nobody. */
  by: number | 'heavy user' | 'no token';
  run(flood: Flood, grant: () => Promise<unknown>): Promise<unknown>;
}

function looping(by: Attack['by'], connections: number, ...fields: string[]): Attack {
  return {
    by,
    run: (flood) => loop(flood, connections, cycle(...fields.map((one) => body(`{ viewer { ${one} } }`)))),
  };
}

/** `npm ci` builds the pages. */
function largestAsset(): [path: string, bytes: number] {
  const folder = join(__dirname, '../web/assets');
  return readdirSync(folder)
    .map((name): [string, number] => [`/assets/${name}`, statSync(join(folder, name)).size])
    .reduce((largest, asset) => (asset[1] > largest[1] ? asset : largest));
}

const SMALLEST = body('{ viewer { id } }');

const FORGED = ['{"alg":"HS256"}', '{"sub":"admin"}', 'no signature']
  .map((part) => Buffer.from(part).toString('base64url'))
  .join('.');

/** The head of a text frame of 983,040 bytes, and its first 200,000. */
const UNFINISHED = Buffer.concat([Buffer.from('81ff00000000000f0000', 'hex'), Buffer.alloc(200_000)]);

const HARD_TO_CHECK = [
  body(`{ viewer { ${repeat(499, () => 'rewards(first: 1, filter: { type: "A" }) { totalCount }')} } }`),
  body(`${'#\n'.repeat(29_000)} { ${repeat(200, (index) => `unknown${index}`)} }`),
  body('query ($f: UserFilter) { users(filter: $f) { totalCount } }', {
    f: Object.fromEntries(Array.from({ length: 9000 }, (_, index) => [`${'k'.repeat(90)}${index}`, 1])),
  }),
  body(
    `{ __schema { ${aliases(2, `types { ${aliases(6, `fields { ${aliases(6, 'description')} }`)} }`)} } }`,
  ),
  body(getIntrospectionQuery()),
];

export const ATTACKS: Record<string, Attack> = {
  'Forbidden fields': looping(1, 4, nested(100, aliases(24, 'createdBy'))),
  'Metadata, then fields': looping(1, 4, nested(25, 'metadata'), nested(100, aliases(24, 'status'))),
  'Rows of 20 large claims': looping(20, 16, 'claims { nodes { rewards { id } } }'),
  'Filtered counts': looping(
    'heavy user',
    4,
    repeat(100, (index) => `a${index}: rewards(filter: { type: "T${index}" }) { totalCount }`),
  ),
  'Small requests on 500 connections': looping(
    1,
    500,
    'rewards(first: 100) { nodes { id metadata createdBy } }',
  ),
  'Large requests, each on a new connection': {
    by: 1,
    run: (flood) => loop(flood, 500, cycle(body(`{ viewer { ${nested(2, 'id')} } }`)), { reconnects: true }),
  },
  'Pipelined requests': { by: 1, run: (flood) => pipeline(flood, 200, 30, rawPost(flood, SMALLEST)) },
  'More requests than may wait': {
    by: 1,
    run: (flood) => pipeline(flood, 3000, 1, rawPost(flood, SMALLEST)),
  },
  'Forged tokens': {
    by: 'no token',
    run: (flood) => pipeline(flood, 3000, 1, rawPost({ ...flood, token: FORGED }, SMALLEST)),
  },
  'Pipelining without end': {
    by: 'no token',
    run: (flood) => pipeline(flood, 1000, 400, rawPost(flood, '{}')),
  },
  'Generated queries': {
    by: 1,
    run(flood) {
      const queries = new QueryGenerator(buildSchema(), 1);
      return loop(flood, 16, () => body(queries.next('viewer')));
    },
  },
  'Answers that are not read': {
    by: 1,
    run: (flood) => stall(flood, 200, rawPost(flood, body(`{ viewer { ${nested(3, 'metadata')} } }`))),
  },
  'Validation, variables and introspection': {
    by: 'no token',
    run: (flood) => loop(flood, 16, cycle(...HARD_TO_CHECK)),
  },
  'Bodies that never end': {
    by: 'no token',
    run: (flood) => stall(flood, 500, rawPost(flood, ' '.repeat(1_000_000), 1)),
  },
  'Bodies for no route': {
    by: 'no token',
    run: (flood) => stall(flood, 500, rawPost(flood, ' '.repeat(1_000_000), 1).replace('graphql', 'nothing')),
  },
  'Bodies in chunks of one byte': {
    by: 'no token',
    run(flood) {
      const head = rawGet(flood, '/healthz').replace('\r\n', '\r\ntransfer-encoding: chunked\r\n');
      return pour(flood, 16, head, '1\r\n \r\n'.repeat(10_000));
    },
  },
  'Malformed paths': { by: 'no token', run: (flood) => pipeline(flood, 3000, 1, rawGet(flood, '/%')) },
  'Malformed headers, pipelined': {
    by: 'no token',
    run: (flood) => pipeline(flood, 500, 1500, 'GET / HTTP/1.1\r\nexpect: x\r\n\r\n'),
  },
  'Thousands of headers and parameters': {
    by: 'no token',
    run(flood) {
      const request = rawGet(flood, `/graphql?${repeat(1000, (index) => `p${index}`).replaceAll(' ', '&')}`);
      const headers = repeat(1500, (index) => `h${index}:\r\n`).replaceAll(' ', '');
      return pipeline(flood, 1000, 1, request.replace('\r\n', `\r\n${headers}`));
    },
  },
  'Readiness checks': { by: 'no token', run: (flood) => pipeline(flood, 3000, 1, rawGet(flood, '/readyz')) },
  Pages: { by: 'no token', run: (flood) => pipeline(flood, 3000, 1, rawGet(flood, '/inbox')) },
  Downloads: { by: 'no token', run: (flood) => download(flood, 300, ...largestAsset()) },
  'Downloads that are not read': {
    by: 'no token',
    run: (flood) => stall(flood, 3000, rawGet(flood, largestAsset()[0])),
  },
  'WebSocket operations': {
    by: 1,
    run: (flood) => overSockets(flood, 100, 100, `{ viewer { ${nested(2, 'id')} } }`),
  },
  'WebSocket pings': {
    by: 1,
    run: (flood) => sendFrames(flood, 100, frames(0x81, '{"type":"ping"}', 100_000)),
  },
  'WebSocket fragments with no token': {
    by: 'no token',
    run: (flood) => sendFrames(flood, 4000, Buffer.concat([frames(0x01, '', 1), frames(0, '', 10_000)])),
  },
  'WebSocket messages that never end': {
    by: 'no token',
    run: (flood) => sendFrames(flood, 4000, UNFINISHED),
  },
  Subscriptions: {
    by: 1,
    async run(flood, grant) {
      const listening = overSockets(
        flood,
        6,
        10,
        `subscription { inboxChanged { user { ${nested(20, 'id status')} } } }`,
      );
      while (performance.now() < flood.deadline) await sleep(200).then(grant);
      await listening;
    },
  },
};
