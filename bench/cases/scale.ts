import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset, HEAVY_USER } from '../dataset';
import { explainHotQueries } from '../explain';
import { interleave, type Sample } from '../load';
import { judge, printSummaries } from '../report';
import { Target } from '../target';
import { claimLoad, inboxLoad } from '../workloads';

/** The same requests on a million rewards and on ten million, of which nine are history. */
export async function scale(server: DatabaseServer): Promise<void> {
  const [smallData, largeData] = [
    await Dataset.create(server, 1_000_000),
    await Dataset.create(server, 1_000_000),
  ];
  await largeData.addHistory('settled', 9_000_000);
  for (const data of [smallData, largeData]) await data.addHistory('heavy', 100_000);
  const [small, large] = [await Target.product(smallData), await Target.product(largeData)];

  const inboxOf = (target: Target, user: number) => (): Promise<Sample> =>
    inboxLoad(target, { clients: 1, requests: 1000 }, user);
  const inbox = await interleave({
    'No history, 1 million': inboxOf(small, HEAVY_USER + 1),
    '100,000 settled, 1 million': inboxOf(small, HEAVY_USER),
    '100,000 settled, 10 million': inboxOf(large, HEAVY_USER),
  });
  printSummaries("One user's inbox page with badge and balance, 1 client", inbox);
  for (const name of ['100,000 settled, 1 million', '100,000 settled, 10 million'] as const) {
    judge(
      `Inbox latency against no history: ${name}`,
      inbox[name].median / inbox['No history, 1 million'].median,
      'at most',
      1.5,
    );
  }

  const workloads: Record<string, (target: Target) => Promise<Sample>> = {
    'Inbox pages, 64 clients': (target) => inboxLoad(target, { clients: 64, requests: 3000 }),
    'Claims, 64 clients': (target) => claimLoad(target, { clients: 64, requests: 7000 }),
    'Claims, 1 client': (target) => claimLoad(target, { clients: 1, requests: 500 }),
  };
  for (const [name, run] of Object.entries(workloads)) {
    const sizes = await interleave({ '1 million': () => run(small), '10 million': () => run(large) });
    printSummaries(name, sizes);
    judge(
      `Latency on 10 million against 1: ${name}`,
      sizes['10 million'].median / sizes['1 million'].median,
      'at most',
      1.5,
    );
  }

  await small.stop();
  await explainHotQueries(large);
  await large.stop();
  await Promise.all([smallData.remove(), largeData.remove()]);
}
