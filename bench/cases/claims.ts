import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset } from '../dataset';
import { interleave, type Sample } from '../load';
import { judge, printSummaries } from '../report';
import { Target } from '../target';
import { claimLoad } from '../workloads';

/** The floor has a database to itself, or the product's workers would dispatch its events at its cost. */
async function startFloor(server: DatabaseServer): Promise<Target> {
  return Target.baseline(await Dataset.create(server, 1_000_000), 'floor');
}

/** The product against its baselines. */
export async function claims(server: DatabaseServer): Promise<void> {
  const data = await Dataset.create(server, 1_000_000);
  const product = await Target.product(data);
  const a = await Target.baseline(data, 'rowByRow');
  const a1 = await Target.baseline(data, 'rowByRowInOneTransaction');
  const b = await Target.baseline(data, 'bulkUpdate');
  const c = await startFloor(server);

  const peak = (target: Target, requests: number) => (): Promise<Sample> =>
    claimLoad(target, { clients: 64, requests, watch: [target.pid, server.pid, process.pid] });
  const many = await interleave({
    Claimbox: peak(product, 7000),
    '(a) row by row': peak(a, 300),
    '(a) in one transaction': peak(a1, 500),
    '(b) bulk UPDATE': peak(b, 1700),
    '(c) floor': peak(c, 7000),
  });
  printSummaries('10 rewards a claim, 64 clients', many);
  const rate = many.Claimbox.perSecond;
  judge('Claims/s against (b)', rate / many['(b) bulk UPDATE'].perSecond, 'at least', 4);
  judge('Claims/s against (a)', rate / many['(a) row by row'].perSecond, 'at least', 25);
  judge('Claims/s against (c)', rate / many['(c) floor'].perSecond, 'at least', 0.5);

  const one = await interleave({
    Claimbox: () => claimLoad(product, { clients: 1, requests: 300 }),
    '(b) bulk UPDATE': () => claimLoad(b, { clients: 1, requests: 300 }),
    '(c) floor': () => claimLoad(c, { clients: 1, requests: 300 }),
  });
  printSummaries('10 rewards a claim, 1 client', one);
  judge(
    'Median latency of 1 client against (b)',
    one.Claimbox.median / one['(b) bulk UPDATE'].median,
    'at most',
    1.25,
  );

  await Promise.all([product, a, a1, b, c].map((target) => target.stop()));
  await Promise.all([data.remove(), c.data.remove()]);
}

export async function claimSizes(server: DatabaseServer): Promise<void> {
  const data = await Dataset.create(server, 1_000_000);
  const product = await Target.product(data);
  const c = await startFloor(server);
  const sizes = await interleave({
    'Claimbox, 10 rewards': () => claimLoad(product, { clients: 1, requests: 500 }),
    'Claimbox, 100 rewards': () => claimLoad(product, { clients: 1, requests: 300 }, 100),
    '(c) floor, 10 rewards': () => claimLoad(c, { clients: 1, requests: 500 }),
    '(c) floor, 100 rewards': () => claimLoad(c, { clients: 1, requests: 300 }, 100),
  });
  printSummaries('Larger claims, 1 client', sizes);
  judge(
    'Median latency of 100 rewards against 10',
    sizes['Claimbox, 100 rewards'].median / sizes['Claimbox, 10 rewards'].median,
    'at most',
    2.5,
  );
  await Promise.all([product.stop(), c.stop()]);
  await Promise.all([data.remove(), c.data.remove()]);
}
