import type { DatabaseServer } from '../../scripts/database-server';
import { Role } from '../../src/domain/actor';
import { signToken } from '../../src/http/tokens';
import { ATTACKS, repeat } from '../attacks';
import { Dataset, HEAVY_USER, userId } from '../dataset';
import { percentile } from '../load';
import { judge, printTable } from '../report';
import { peakMegabytes, Target } from '../target';
import { asAdmin, inboxLoad } from '../workloads';

const SECONDS = 5;

/** One caller attacks in each way in turn. Two other users read their inboxes, one of them on a new connection each time. */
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
    const load = { clients: 1, seconds: 60, until: () => over };
    const [kept, fresh] = await Promise.all([
      inboxLoad(product, load, HEAVY_USER + 1),
      inboxLoad(product, { ...load, reconnects: true }, HEAVY_USER + 2),
      attack.run(flood, () => grant(product, attackerOf(name), 1)).finally(() => (over = true)),
    ]);
    const times = [kept, fresh].flatMap(({ latencies }) => [
      percentile(latencies, 0.5),
      percentile(latencies, 1),
    ]);
    slowest = Math.max(slowest, ...times);
    const outcomes = [...flood.outcomes].sort().join(', ');
    rows.push([name, outcomes, ...times, peakMegabytes(product.pid)]);
  }
  const megabytes = peakMegabytes(product.pid);
  await product.stop();
  await data.remove();

  const header = [
    'Attack',
    'It got',
    'Median ms',
    'Slowest ms',
    'Median ms, connecting',
    'Slowest ms, connecting',
    'Peak MB so far',
  ];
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
