import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import type { DatabaseServer } from '../../scripts/database-server';
import { Role } from '../../src/domain/actor';
import { signToken } from '../../src/http/tokens';
import { buildSchema } from '../../src/resolvers/build-schema';
import { Dataset, HEAVY_USER, userId } from '../dataset';
import { type Flood, loop, overSockets, stall } from '../floods';
import { percentile } from '../load';
import { QueryGenerator } from '../query-generator';
import { judge, printTable } from '../report';
import { peakMegabytes, Target } from '../target';
import { asAdmin, inboxLoad } from '../workloads';

const SECONDS = 2.5;

const repeat = (count: number, text: (index: number) => string): string =>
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

const ATTACKS: Record<string, Attack> = {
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
  'Generated queries': {
    by: 1,
    run(flood) {
      const queries = new QueryGenerator(buildSchema(), 1);
      return loop(flood, 16, () => body(queries.next('viewer')));
    },
  },
  'Answers that are not read': {
    by: 1,
    run: (flood) => stall(flood, 200, body(`{ viewer { ${nested(3, 'metadata')} } }`)),
  },
  'Validation, variables and introspection': {
    by: 'no token',
    run: (flood) => loop(flood, 16, cycle(...HARD_TO_CHECK)),
  },
  'Bodies that never end': { by: 'no token', run: (flood) => stall(flood, 500, ' '.repeat(1_000_000), 1) },
  'WebSocket operations': {
    by: 1,
    run: (flood) => overSockets(flood, 50, 100, `{ viewer { ${nested(2, 'id')} } }`),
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

/** One caller attacks in each way in turn, while another user reads their inbox. */
export async function fair(server: DatabaseServer): Promise<void> {
  await attackOn(server.version, await Dataset.create(server, 200_000));
  await attackOn('the embedded database', await Dataset.create(undefined, 200_000));
}

async function attackOn(database: string, data: Dataset): Promise<void> {
  await data.insert('rewards', 0, 100_000, {
    id: "concat('00000000-0001-7000-8000-', 100000000000 + n)",
    user_id: `'${userId(HEAVY_USER)}'`,
    type: "'ATTENDANCE'",
    amount: '1',
    currency: "'POINTS'",
    status: "'PENDING'",
  });
  const attackerOf = (name: string): string =>
    ATTACKS[name]?.by === 'heavy user' ? userId(HEAVY_USER) : name;
  // On a server of its own, so that granting does not count towards the peak of memory.
  const seeder = await Target.product(data);
  for (const [name, { by }] of Object.entries(ATTACKS)) {
    for (let claims = 0; claims < Number(by); claims++) {
      await grant(seeder, attackerOf(name), 1000);
      await asAdmin(
        seeder,
        `mutation { claimAllRewards(input: { userId: "${attackerOf(name)}" }) { status } }`,
      );
    }
  }
  await seeder.settle();
  await seeder.stop();

  const product = await Target.product(data);
  await inboxLoad(product, { clients: 1, requests: 200 }, HEAVY_USER + 1);
  const rows: (string | number)[][] = [];
  let slowest = 0;
  for (const [name, attack] of Object.entries(ATTACKS)) {
    const token =
      attack.by === 'no token' ? undefined : await signToken(data.config, attackerOf(name), Role.User, 3600);
    const flood = {
      url: product.url,
      token,
      deadline: performance.now() + SECONDS * 1000,
      outcomes: new Set<string>(),
    };
    let over = false;
    const [{ latencies }] = await Promise.all([
      inboxLoad(product, { clients: 1, seconds: 60, until: () => over }, HEAVY_USER + 1),
      attack.run(flood, () => grant(product, attackerOf(name), 1)).finally(() => (over = true)),
    ]);
    slowest = Math.max(slowest, percentile(latencies, 1));
    const outcomes = [...flood.outcomes].sort().join(', ');
    rows.push([
      name,
      outcomes,
      percentile(latencies, 0.5),
      percentile(latencies, 1),
      peakMegabytes(product.pid),
    ]);
  }
  const megabytes = peakMegabytes(product.pid);
  await product.stop();
  await data.remove();

  const header = ['Attack', 'It got', 'Median ms', 'Slowest ms', 'Peak MB so far'];
  printTable(`Another user's inbox during one caller's attack, on ${database}`, header, rows);
  judge(`Slowest inbox in ms during an attack, on ${database}`, slowest, 'at most', 500);
  judge(`Server's peak memory in MB during the attacks, on ${database}`, megabytes, 'at most', 500);
}

function grant(target: Target, user: string, count: number): Promise<unknown> {
  const reward = `{ userId: "${user}", type: "EVENT", amount: 1, metadata: $metadata }`;
  const rewards = repeat(count, () => reward);
  return asAdmin(
    target,
    `mutation ($metadata: JSON = "${'x'.repeat(4000)}") { grantRewards(input: { rewards: [${rewards}] }) { status } }`,
  );
}
