import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset } from '../dataset';
import { interleave, type Load, type Sample, type Summary } from '../load';
import { judge, printSummaries } from '../report';
import { Target } from '../target';
import { version1Command } from '../version1';
import { claimLoad, documentedClaimLoad, inboxLoad } from '../workloads';

type Workload = (target: Target, load: Load) => Promise<Sample>;

/** What clients send most, beside version 1 on a database of its own. Without a server, on the embedded database. */
export async function requests(server: DatabaseServer | undefined): Promise<void> {
  const command = version1Command();
  const [data, oldData] = [
    await Dataset.create(server, 1_000_000),
    await Dataset.create(server, 1_000_000, command),
  ];
  const versions = {
    Claimbox: await Target.product(data),
    'Version 1': await Target.release(oldData, command),
  };
  const baselines: Record<string, Target> = server
    ? {
        'Hand-made': await Target.baseline(data, 'bulkUpdate'),
        Floor: await Target.baseline(data, 'readFloor'),
      }
    : {};

  async function compare(
    what: string,
    run: Workload,
    load: Load,
    targets: Record<string, Target>,
  ): Promise<(other: string) => number> {
    const title = `${what}, ${load.clients === 1 ? '1 client' : `${load.clients} clients`}`;
    const variants = Object.entries(targets).map(([name, target]): [string, () => Promise<Sample>] => [
      name,
      () => run(target, { ...load, watch: server ? [target.pid, server.pid] : [target.pid] }),
    ]);
    const summaries = await interleave(Object.fromEntries(variants));
    printSummaries(`${title}, ${server?.version ?? 'embedded'}`, summaries);
    return (other) => (summaries.Claimbox as Summary).perSecond / (summaries[other] as Summary).perSecond;
  }

  // Reads come first, while every inbox is full. Both versions then make the same claims, so their tables stay alike.
  const cases: [string, Workload, Partial<Load>, Record<string, Target>, number][] = [
    ['Inbox page', inboxLoad, { seconds: 3 }, baselines, 4],
    ['Documented claim', documentedClaimLoad, { requests: 2500 }, {}, 2.2],
    ['Bare claim', claimLoad, { requests: 5000 }, {}, 1.2],
  ];
  for (const [what, run, length, others, target] of cases) {
    const against = await compare(what, run, { clients: 64, ...length }, { ...versions, ...others });
    if (server) judge(`${what}s/s against version 1`, against('Version 1'), 'at least', target);
    if ('Floor' in others) judge(`${what}s/s against the floor`, against('Floor'), 'at least', 0.45);
    const alone = await compare(what, run, { clients: 1, requests: 300 }, versions);
    if (server) judge(`${what}s/s of 1 client against version 1`, alone('Version 1'), 'at least', 1);
  }

  await Promise.all(Object.values({ ...versions, ...baselines }).map((target) => target.stop()));
  await Promise.all([data.remove(), oldData.remove()]);
}
