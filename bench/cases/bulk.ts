import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset, userId, USERS } from '../dataset';
import { summarise } from '../load';
import { figure, judge, printSummaries, printTable } from '../report';
import { Target } from '../target';
import { asAdmin, claimLoad, runCommand } from '../workloads';

const MANY_USERS = 100_000;

/** Rows for 100,000 users in scattered order, most of whom are new, with no references of their own. */
async function timeImport(
  server: DatabaseServer,
  rows: number,
): Promise<{ seconds: number; megabytes: number }> {
  const data = await Dataset.create(server, 0);
  const file = join(data.config.DATA_DIR, 'grants.csv');
  const lines = Array.from(
    { length: rows },
    (_, row) =>
      `${userId((row * 7919) % MANY_USERS)},EVENT,${(row % 997) + 1},Thank you for waiting,2100-01-01T00:00:00Z\n`,
  );
  writeFileSync(file, `user_id,type,amount,title,expires_at\n${lines.join('')}`);
  const run = await runCommand(data, ['import', file]);
  const granted = await data.number('select count(*) from rewards');
  if (granted !== rows) throw new Error(`${rows} rows gave ${granted} rewards.`);
  await data.remove();
  return run;
}

export async function importFile(server: DatabaseServer): Promise<void> {
  const [quarter, million] = [await timeImport(server, 250_000), await timeImport(server, 1_000_000)];
  printTable(
    'Import of a CSV file, with its check',
    ['Rows', 'Seconds', 'Rows/s', 'Peak MB'],
    [
      [250_000, quarter.seconds, 250_000 / quarter.seconds, quarter.megabytes],
      [1_000_000, million.seconds, 1_000_000 / million.seconds, million.megabytes],
    ],
  );
  judge('Rows/s importing a million', 1_000_000 / million.seconds, 'at least', 10_000);
  judge('Peak memory in MB importing a million', million.megabytes, 'at most', 300);
  judge('Time for four times the rows', million.seconds / quarter.seconds, 'at most', 5);
}

export async function campaign(server: DatabaseServer): Promise<void> {
  const data = await Dataset.create(server, 1_000_000);
  await data.addUsers(USERS, MANY_USERS);
  const product = await Target.product(data);
  await claimLoad(product, { clients: 8, requests: 3000 });
  const before = await claimLoad(product, { clients: 8, requests: 5000 });

  let seconds: number | undefined;
  const grant = async (): Promise<void> => {
    const start = performance.now();
    await asAdmin(
      product,
      'mutation { grantToAllUsers(input: { type: "EVENT", amount: 1, reference: "all" }) { job { id } } }',
    );
    while ((await data.number('select count(*) from jobs where finished_at is null')) > 0) await sleep(100);
    seconds = (performance.now() - start) / 1000;
  };
  const [during] = await Promise.all([
    claimLoad(product, { clients: 8, until: () => seconds !== undefined }),
    grant(),
  ]);
  const granted = await data.number("select count(*) from rewards where reference = 'all'");
  if (granted !== MANY_USERS) throw new Error(`The campaign granted ${granted} rewards.`);

  printSummaries(
    `Claims by 8 clients beside a campaign for 100,000 users, which took ${figure(seconds ?? NaN)} s`,
    {
      Before: summarise([before]),
      During: summarise([during]),
    },
  );
  await product.stop();
  await data.remove();
}
