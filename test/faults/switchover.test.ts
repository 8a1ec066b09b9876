import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support/until';
import { expectBooksToMatch } from './books';
import { Rig, startServer, statusOf, timed } from './rig';

const LOGGING = ['--log-bin=binlog', '--binlog-format=ROW'];
const rig = new Rig({ flags: [...LOGGING, '--server-id=1'] });

/** The settings of an ordinary user: root may write to a read-only server. */
async function asApplication(env: Record<string, string>) {
  const url = new URL(env.DATABASE_URL);
  const name = url.pathname.slice(1);
  await rig.server.query(`create user ${name}@localhost identified by 'secret'`);
  await rig.server.query(`grant select, insert, update, delete on ${name}.* to ${name}@localhost`);
  return { ...env, DATABASE_URL: Object.assign(url, { username: name, password: 'secret' }).href };
}

async function turnReadOnly() {
  await rig.server.query('set global read_only = 1');
  rig.afterwards(() => rig.server.query('set global read_only = 0'));
}

/** Starts a replica, and returns a function that promotes it once it has caught up. */
async function replicate() {
  const replica = await startServer([...LOGGING, '--server-id=2']);
  rig.afterwards(() => replica.remove());
  const position = async () => (await rig.server.query('show master status'))[0];
  const { File, Position } = await position();
  await replica.query(`change master to master_host = '127.0.0.1', master_port = ${rig.server.port},
    master_user = 'root', master_password = '${new URL(rig.server.url).password}',
    master_log_file = '${File}', master_log_pos = ${Position} /*!80000 , get_master_public_key = 1 */`);
  await replica.query('start slave');
  return async () => {
    const { File, Position } = await position();
    await replica.query(`select master_pos_wait('${File}', ${Position})`);
    await replica.query('stop slave');
    return replica;
  };
}

it('writes again within 5 s of a switchover, and a server that only reads follows too', async () => {
  const promote = await replicate();
  const direct = await asApplication(await rig.database());
  const [board, env] = await rig.switchboard(direct);
  const [server, reader] = await Promise.all([rig.serve(env), rig.serve(env, ['--no-workers'])]);
  const traffic = await rig.traffic(server);
  const user = server.user();
  const ids = await server.service.grant(user.id, [5]);
  expect(await reader.user(user.id).balance()).toBe(0);

  await turnReadOnly();
  board.databasePort = (await promote()).port;
  const resumed = await timed(until(() => user.claim(ids).catch(() => undefined)));

  expect(resumed).toMatchObject({ outcome: 'done' });
  expect(resumed.ms).toBeLessThan(5000);
  expect(await statusOf(server, '/readyz')).toBe(200);
  await until(async () => (await reader.user(user.id).balance()) === 5, 5000);
  await traffic.progress();
  await expectBooksToMatch(traffic, env);
});

it('reads nothing from the old primary once it has written to the new one', async () => {
  const promote = await replicate();
  const [board, env] = await rig.switchboard(await asApplication(await rig.database()));
  const server = await rig.serve(env, ['--no-workers']);
  await turnReadOnly();
  const { port } = await promote();

  // Each of these fields takes a connection. The first read leaves some to the old primary, too young to be probed.
  const WIDE =
    '{ viewer { claimableCount wallets { balance } rewards { totalCount nodes { id } } claims { totalCount } } }';
  await sleep(1100);
  await server.user().ask(WIDE);
  board.databasePort = port;
  const seen = Array.from({ length: 10 }, async () => {
    const user = server.user();
    const rewards = [{ userId: user.id, type: 'EVENT', amount: 5, reference: 'once' }];
    await until(() => server.service.mutate('grantRewards', { rewards }, 'status').catch(() => undefined));
    const { claimableCount, rewards: page } = (await user.ask(WIDE)).viewer;
    return [claimableCount, page.totalCount, page.nodes.length];
  });
  expect(await Promise.all(seen)).toEqual(Array(10).fill([1, 1, 1]));
});

it('is not ready while the database is read-only, answers reads, and writes again afterwards', async () => {
  const server = await rig.serve(await asApplication(await rig.database()));
  const user = server.user();
  const ids = await server.service.grant(user.id, [5]);

  await turnReadOnly();
  for (let second = 0; second < 3; second++, await sleep(1000)) {
    expect(await (await fetch(`${server.url}/readyz`)).json()).toEqual({
      status: 'the database is read-only',
    });
    expect([await statusOf(server, '/healthz'), await statusOf(server, '/readyz')]).toEqual([200, 503]);
    await expect(user.claim(ids)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await user.balance()).toBe(0);
  }
  await rig.server.query('set global read_only = 0');

  expect([await statusOf(server, '/readyz'), (await user.claim(ids)).status]).toEqual([200, 'SUCCESS']);
});

it('leaves the connections that answer 1290, 1792 or 1836, and no request fails', async () => {
  const [board, env] = await rig.switchboard(await rig.database());
  const server = await rig.serve(env, ['--no-workers']);
  const grantToTen = () =>
    Promise.all(Array.from({ length: 10 }, () => server.service.grant(server.user().id, [1])));
  await grantToTen();

  for (const errno of [1290, 1792, 1836]) {
    // The pool is renewed once a second at most.
    await sleep(1100);
    board.refuseWrites(errno);
    expect((await grantToTen()).flat()).toHaveLength(10);
  }
});
