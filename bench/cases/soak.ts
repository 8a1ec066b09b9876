import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset } from '../dataset';
import { type Load, type Sample, summarise } from '../load';
import { figure, judge, printSummaries } from '../report';
import { peakMegabytes, Target } from '../target';
import { claimLoad, mixedLoad, runCommand } from '../workloads';

/** A minute of claims alone takes more than a million rewards, so the table starts with three. */
export function soak(server: DatabaseServer): Promise<void> {
  return crowd(server, 'bare claims', claimLoad, 3_000_000);
}

export function mixed(server: DatabaseServer): Promise<void> {
  return crowd(server, 'nine inbox pages to one claim', mixedLoad, 1_000_000);
}

async function crowd(
  server: DatabaseServer,
  what: string,
  run: (target: Target, load: Load) => Promise<Sample>,
  rewards: number,
): Promise<void> {
  const data = await Dataset.create(server, rewards);
  const product = await Target.product(data);
  await run(product, { clients: 64, requests: 5000 });
  const sample = await run(product, { clients: 1000, seconds: 60 });
  const summary = summarise([sample]);
  const megabytes = peakMegabytes(product.pid);
  await product.stop();
  const verified = await runCommand(data, ['verify']);

  printSummaries(`1,000 clients for 60 s: ${what}`, { Claimbox: summary });
  console.log(
    `\n${figure(sample.latencies.length)} requests with no error, and each reward paid once. ` +
      `verify passed in ${figure(verified.seconds)} s and ${figure(verified.megabytes)} MB.`,
  );
  judge(`p99 against the median, 1,000 clients: ${what}`, summary.p99 / summary.median, 'at most', 3);
  judge(`Server's peak memory in MB, 1,000 clients: ${what}`, megabytes, 'at most', 400);
  await data.remove();
}
