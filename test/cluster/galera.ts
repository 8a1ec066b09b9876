import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createConnection } from 'mysql2/promise';
import { freePort, MariaDb } from '../../scripts/mariadb';
import type { Json } from '../support/client';
import { until } from '../support/until';

const PROVIDER = process.env.GALERA_PROVIDER ?? '/usr/lib/galera/libgalera_smm.so';

/** Galera's rsync state transfer fails under root. */
function unprivileged() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

export async function statusOf(node: MariaDb, variable: string): Promise<string> {
  const connection = await createConnection(node.url);
  const [rows] = await connection
    .query('show global status like ?', [variable])
    .finally(() => connection.end());
  return (rows as Json)[0].Value;
}

export function untilSynced(node: MariaDb) {
  return until(
    async () => (await statusOf(node, 'wsrep_local_state_comment').catch(() => '')) === 'Synced',
    120_000,
  );
}

/** Three nodes on loopback. They are added to `nodes` as they come, so that the caller can remove them whatever happens. */
export async function startCluster(nodes: MariaDb[]) {
  if (!existsSync(PROVIDER))
    throw new Error(`${PROVIDER} is missing. Install galera-4, or set GALERA_PROVIDER.`);
  const address = async () => `127.0.0.1:${await freePort()}`;
  const group = [await address(), await address(), await address()];

  for (const [index, own] of group.entries()) {
    const ist = await address();
    const flags = [
      '--wsrep-on=ON',
      `--wsrep-provider=${PROVIDER}`,
      `--wsrep-cluster-address=gcomm://${group.join(',')}`,
      `--wsrep-node-name=node${index}`,
      `--wsrep-node-address=${own}`,
      `--wsrep-provider-options=gmcast.listen_addr=tcp://${own};ist.recv_addr=${ist};ist.recv_bind=127.0.0.1;gcache.size=32M`,
      '--wsrep-sst-method=rsync',
      `--wsrep-sst-receive-address=${await address()}`,
      '--binlog-format=ROW',
      '--innodb-autoinc-lock-mode=2',
      '--innodb-log-file-size=16M',
    ];
    const node = await MariaDb.install({ flags, owner: unprivileged() });
    nodes.push(node);
    await untilSynced(await node.start(index === 0 ? ['--wsrep-new-cluster'] : []));
    await untilSynced(nodes[0]);
  }
}
