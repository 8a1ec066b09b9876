import { cpus, totalmem } from 'node:os';
import type { DatabaseServer } from '../scripts/database-server';
import { installChosenServer } from '../scripts/mysql';
import { campaign, importFile } from './cases/bulk';
import { claims, claimSizes } from './cases/claims';
import { events } from './cases/events';
import { kafka } from './cases/kafka';
import { lots, midnight } from './cases/expiry';
import { fair } from './cases/fair';
import { requests } from './cases/requests';
import { scale } from './cases/scale';
import { search } from './cases/search';
import { mixed, soak } from './cases/soak';
import { printVerdicts } from './report';

const CASES: Record<string, (server: DatabaseServer) => Promise<void>> = {
  requests,
  claims,
  sizes: claimSizes,
  lots,
  midnight,
  mixed,
  soak,
  fair,
  scale,
  search,
  embedded: () => requests(undefined),
  events,
  kafka,
  import: importFile,
  campaign,
};

async function main(names: string[]): Promise<void> {
  const unknown = names.find((name) => !(name in CASES));
  if (unknown)
    throw new Error(`There is no case "${unknown}". Choose from ${Object.keys(CASES).join(', ')}.`);

  const memory = totalmem() / 2 ** 30;
  const flags = [
    '--innodb-flush-log-at-trx-commit=1',
    '--innodb-doublewrite=1',
    `--innodb-buffer-pool-size=${Math.min(10, Math.ceil(memory / 2))}G`,
    '--innodb-log-file-size=2G',
  ];
  const server = await (await installChosenServer('BENCH_DATABASE', { flags })).start();
  console.log(
    `${cpus().length} cores (${cpus()[0]?.model}), ${memory.toFixed(0)} GiB, Node ${process.version}; ${server.version} ${flags.join(' ')}`,
  );
  try {
    for (const name of names.length > 0 ? names : Object.keys(CASES)) await CASES[name]?.(server);
    printVerdicts();
  } finally {
    await server.remove();
  }
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
