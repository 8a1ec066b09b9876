import type { MariaDb } from '../../scripts/mariadb';
import { expectBooksToMatch } from '../faults/books';
import { Traffic } from '../faults/traffic';
import { createDatabase } from '../support/databases';
import { runCommand, ServerProcess } from '../support/processes';
import { until } from '../support/until';
import { startCluster, statusOf, untilSynced } from './galera';

describe('two servers, each writing to its own node of a three-node Galera cluster', () => {
  const nodes: MariaDb[] = [];
  let servers: ServerProcess[] = [];
  let envs: Record<string, string>[];
  let migrations: { code: number | null; stdout: string }[];

  beforeAll(async () => {
    await startCluster(nodes);
    const { env } = await createDatabase('MySQL', { serverUrl: nodes[0].url, migrated: false });
    envs = nodes.map(({ port }) => ({
      ...env,
      SUPPORT_DAILY_LIMIT: 'POINTS=10',
      // It is about noon there, so no day ends during the run.
      TIME_ZONE: (12 - new Date().getUTCHours()).toLocaleString('en', { signDisplay: 'always' }),
      DATABASE_URL: Object.assign(new URL(env.DATABASE_URL), { port }).href,
    }));
    migrations = await Promise.all(envs.map((each) => runCommand(['migrate'], each)));
    servers = await Promise.all(envs.slice(0, 2).map((each) => ServerProcess.start(each)));
  });
  afterAll(async () => {
    await Promise.all(servers.map((server) => server.stop()));
    await Promise.all(nodes.map((node) => node.remove()));
  });

  const conflictsBetweenNodes = async () => {
    const counts = nodes
      .slice(0, 2)
      .flatMap((node) => [
        statusOf(node, 'wsrep_local_cert_failures'),
        statusOf(node, 'wsrep_local_bf_aborts'),
      ]);
    return (await Promise.all(counts)).reduce((sum, count) => sum + Number(count), 0);
  };

  it('migrates once when asked on all three nodes at once', async () => {
    expect(await statusOf(nodes[2], 'wsrep_cluster_size')).toBe('3');
    expect(migrations.map(({ code, stdout }) => `${code} ${stdout.split(' ')[0]}`).sort()).toEqual([
      '0 Applied',
      '0 The',
      '0 The',
    ]);
  });

  it('pays once when both are asked for the same rewards, and shows the result through either', async () => {
    const before = await conflictsBetweenNodes();
    for (let round = 0; round < 50; round++) {
      const tabs = servers.map((server) => server.user(`tabs-${round}`));
      const ids = await servers[round % 2].service.grant(tabs[0].id, [1, 2, 4]);
      const payloads = await Promise.all(tabs.map((tab) => tab.claim(ids)));

      expect(payloads.map((payload) => payload.totalAmount).sort()).toEqual([0, 7]);
      expect(await Promise.all(tabs.map((tab) => tab.balance()))).toEqual([7, 7]);
    }
    expect(await conflictsBetweenNodes()).toBeGreaterThan(before);
  });

  it('never lets spends through both take a balance below zero', async () => {
    const user = servers[0].user();
    await user.claim(await servers[0].service.grant(user.id, [10]));
    const spend = (index: number) =>
      until(() =>
        servers[index % 2].service
          .mutate(
            'spendPoints',
            { userId: user.id, amount: 1, idempotencyKey: `spend-${index}` },
            'entry { id }',
          )
          .catch((error) => expect(error.code).toBe('UNAVAILABLE')),
      );
    const payloads = await Promise.all(Array.from({ length: 30 }, (_, index) => spend(index)));
    expect([payloads.filter((payload) => payload.entry).length, await user.balance()]).toEqual([10, 0]);
  });

  it('holds a support operator to one daily limit through both', async () => {
    // Each grant is for another user, so that the operator's count is all that they share.
    const grant = (index: number) =>
      until(() =>
        servers[index % 2]
          .support('agent')
          .mutate(
            'grantRewards',
            { rewards: [{ userId: `helped-${index}`, type: 'GOODWILL', amount: 1 }] },
            'grantedCount',
          )
          .catch((error) => expect(error.code).toBe('UNAVAILABLE')),
      );
    const payloads = await Promise.all(Array.from({ length: 30 }, (_, index) => grant(index)));
    expect(payloads.filter((payload) => payload.grantedCount === 1)).toHaveLength(10);
  });

  it('pays exactly what it acknowledged when a node is killed under load, and uses that node again once it is back', async () => {
    const traffic = await new Traffic(servers.map((server) => server.url)).start();
    await traffic.progress(100);
    await nodes[1].kill();
    await traffic.progress(100);
    expect(await statusOf(nodes[0], 'wsrep_cluster_size')).toBe('2');

    await untilSynced(await nodes[1].start());
    traffic.urls = [servers[1].url];
    await traffic.progress(100);
    for (const env of envs) await expectBooksToMatch(traffic, env);
  });
});
