import type { MariaDb } from '../../scripts/mariadb';
import { Dataset } from '../dataset';
import { summarise } from '../load';
import { figure, judge, printSummaries } from '../report';
import { peakMegabytes, Target } from '../target';
import { claimLoad, runCommand } from '../workloads';

/** A minute at this rate claims more than a million rewards, so the table starts with three. */
export async function soak(server: MariaDb): Promise<void> {
  const data = await Dataset.create(server, 3_000_000);
  const product = await Target.product(data);
  await claimLoad(product, { clients: 64, requests: 5000 });
  const sample = await claimLoad(product, { clients: 1000, seconds: 60 });
  const summary = summarise([sample]);
  const megabytes = peakMegabytes(product.pid);
  await product.stop();
  const verified = await runCommand(data, ['verify']);

  printSummaries('10 rewards a claim, 1,000 clients for 60 s', { Claimbox: summary });
  console.log(
    `\n${figure(sample.latencies.length)} claims with no error, each paid once. ` +
      `verify passed in ${figure(verified.seconds)} s and ${figure(verified.megabytes)} MB.`,
  );
  judge('p99 against the median, 1,000 clients', summary.p99 / summary.median, 'at most', 3);
  judge("Server's peak memory in MB, 1,000 clients", megabytes, 'at most', 400);
  await data.remove();
}
