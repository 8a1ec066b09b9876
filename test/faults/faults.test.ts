import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type DatabaseKind, holdLock } from '../support/databases';
import { runCommand } from '../support/processes';
import { until } from '../support/until';
import { expectBooksToMatch } from './books';
import { CommitCutter } from './commit-cutter';
import { Rig, statusOf, timed } from './rig';

const rig = new Rig();
/** The run on MySQL 8 does not repeat the embedded database's cases. */
const KINDS: DatabaseKind[] = process.env.TEST_SERVER === 'mysql' ? ['MySQL'] : ['MySQL', 'embedded'];

it.each(KINDS)('pays exactly what it acknowledged when the server is killed, on %s', async (kind) => {
  const env = await rig.database(kind);
  let server = await rig.serve(env);
  const traffic = await rig.traffic(server);
  for (let kill = 0; kill < 3; kill++) {
    await server.stop('SIGKILL');
    server = await rig.serve(env);
    traffic.urls = [server.url];
    await traffic.progress();
  }
  await expectBooksToMatch(traffic, env);
  expect(traffic.retries).toBeGreaterThan(0);
});

it('recovers by itself when the database is killed and restarted', async () => {
  const env = await rig.database();
  const server = await rig.serve(env);
  const traffic = await rig.traffic(server);
  for (let kill = 0; kill < 2; kill++) {
    await rig.server.kill();
    expect([await statusOf(server, '/healthz'), await statusOf(server, '/readyz')]).toEqual([200, 503]);
    await expect(server.user().claimAll()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await rig.server.start();
    await traffic.progress();
    expect(await statusOf(server, '/readyz')).toBe(200);
  }
  await expectBooksToMatch(traffic, env);
  expect(server.command.stdout).not.toMatch(/insert into|select /i);
});

describe('when connections are cut around COMMIT', () => {
  async function serveThroughCutter() {
    const env = await rig.database();
    const cutter = new CommitCutter(rig.server.port);
    rig.afterwards(() => cutter.close());
    return {
      env,
      cutter,
      server: await rig.serve({ ...env, DATABASE_URL: await cutter.listen(env.DATABASE_URL) }),
    };
  }

  it('replays what was committed, and runs again what was not', async () => {
    const { env, cutter, server } = await serveThroughCutter();
    const traffic = await rig.traffic(server);
    cutter.cutting = true;
    await until(() => cutter.cuts.beforeCommit >= 40 && cutter.cuts.afterCommit >= 40, 90_000);
    cutter.cutting = false;
    await traffic.progress();
    await expectBooksToMatch(traffic, env);
    expect(traffic.replays).toBeGreaterThan(0);
  });

  it('never reports a paid claim as failed, even with no key', async () => {
    const { cutter, server } = await serveThroughCutter();
    const user = server.user();
    const ids = await server.service.grant(user.id, Array(60).fill(1));
    cutter.cutting = true;
    const answers = [];
    for (const id of ids)
      answers.push(
        await user.claim([id]).then(
          (payload) => payload.status,
          (error) => error.code,
        ),
      );

    expect(new Set(answers)).toEqual(new Set(['SUCCESS', 'UNAVAILABLE']));
    expect(await user.balance()).toBeGreaterThan(answers.filter((answer) => answer === 'SUCCESS').length);
  });
});

it.each([
  ['user', 10, 'select 1 from users where id = ? for update'],
  ['wallet', 3, 'select 1 from wallets where user_id = ? for update'],
  ['reward', 3, 'select 1 from rewards force index (rewards_user) where user_id = ? for update'],
])(
  "finishes others' claims within a second while one user's %s row is locked for %i s",
  async (_, seconds, lock) => {
    const env = await rig.database();
    const server = await rig.serve(env);
    const traffic = await rig.traffic(server);
    const [held, other] = [server.user(), server.user()];
    await held.claim(await server.service.grant(held.id, [1]));
    const heldIds = await server.service.grant(held.id, Array(40).fill(1));
    const otherIds = await server.service.grant(other.id, Array(200).fill(1));

    const release = await holdLock(env.DATABASE_URL, lock, [held.id]);
    const times: number[] = [];
    async function timeClaim() {
      const start = performance.now();
      expect((await other.claim([otherIds[times.length]])).status).toBe('SUCCESS');
      times.push(performance.now() - start);
    }
    // Sent together, these two share a batch.
    const first = timed(held.claim([heldIds[0]]));
    await timeClaim();
    // More requests for the locked user than the pool has connections.
    const stuck = heldIds.flatMap((id) => [
      timed(held.claim([id])),
      timed(server.service.grant(held.id, [{ availableAt: '9000-01-01T00:00:00Z' }])),
    ]);
    // Accepting their connections can take a busy machine seconds, which is no wait for a lock. A health check needs
    // no database, and its connection is accepted after theirs.
    await statusOf(server, '/healthz');
    for (const end = Date.now() + seconds * 1000; Date.now() < end; await sleep(50)) await timeClaim();
    expect(await held.balance()).toBe(1);
    await release();

    expect(Math.max(...times)).toBeLessThan(1000);
    const outcomes = (await Promise.all([first, ...stuck])).map(({ outcome }) => outcome);
    expect(outcomes.filter((outcome) => outcome !== 'done' && outcome !== 'UNAVAILABLE')).toEqual([]);
    await held.claimAll();
    expect(await held.balance()).toBe(41);
    await expectBooksToMatch(traffic, env);
  },
);

it("finishes a claim within a second while its user's grant queues behind transfers to a locked user", async () => {
  const env = await rig.database();
  const server = await rig.serve({ ...env, DATABASE_POOL_SIZE: '4' });
  const [held, other, ...senders] = Array.from({ length: 5 }, () => server.user());
  for (const user of [held, ...senders]) await user.claim(await server.service.grant(user.id, [1]));
  const ids = await server.service.grant(other.id, [1]);

  const release = await holdLock(env.DATABASE_URL, 'select 1 from users where id = ? for update', [held.id]);
  const transfers = senders.map(({ id }) =>
    server.service.mutate(
      'transferPoints',
      { fromUserId: id, toUserId: held.id, amount: 1, idempotencyKey: 'gift' },
      'replayed',
    ),
  );
  await sleep(300);
  const grant = server.service.grant(other.id, [1]);
  await sleep(300);
  const start = performance.now();
  const { status } = await other.claim(ids).finally(release);

  expect(performance.now() - start).toBeLessThan(1000);
  await Promise.all([...transfers, grant]);
  expect([status, await held.balance()]).toEqual(['SUCCESS', 4]);
});

it('answers UNAVAILABLE while the pool is exhausted, and goes on afterwards', async () => {
  const env = await rig.database();
  const server = await rig.serve({ ...env, DATABASE_POOL_SIZE: '4' });
  const traffic = await rig.traffic(server);
  const [, metricsUrl] = await server.command.waitForOutput(/"metricsUrl":"(.*?)"/);

  // Every statement that touches the table now hangs, and keeps its connection.
  const release = await holdLock(env.DATABASE_URL, 'lock tables rewards write');
  const reads = Array.from({ length: 10 }, () => server.user().send('{ viewer { claimableCount } }'));
  await until(async () =>
    /state="used"\} 4\n[^]*state="waiting"\} [1-9]/.test(await (await fetch(`${metricsUrl}/metrics`)).text()),
  );
  // A connection that was busy with another table may still come free.
  const refusal = await until(() =>
    server
      .user()
      .balance()
      .then(
        () => undefined,
        (error) => error,
      ),
  );
  expect(refusal).toMatchObject({ code: 'UNAVAILABLE' });
  await release();

  await Promise.all(reads);
  await traffic.progress();
  await expectBooksToMatch(traffic, env);
});

it('finishes the requests in flight on SIGTERM, and exits with 0', async () => {
  const env = await rig.database();
  const [server, next] = await Promise.all([rig.serve(env), rig.serve(env)]);
  const traffic = await rig.traffic(server);
  const user = server.user();
  const ids = await server.service.grant(user.id, [5]);

  const release = await holdLock(env.DATABASE_URL, 'select 1 from users where id = ? for update', [user.id]);
  const inFlight = user.claim(ids);
  await traffic.progress();
  const exited = server.stop('SIGTERM');
  await server.command.waitForOutput(/Stopping/);
  traffic.urls = [next.url];
  await sleep(500);
  expect(server.command.running).toBe(true);
  await release();

  expect(await inFlight).toMatchObject({ status: 'SUCCESS', claim: { id: expect.any(String) } });
  expect(await exited).toBe(0);
  await traffic.progress();
  await expectBooksToMatch(traffic, env);
});

if (KINDS.includes('embedded')) {
  it('serves from the embedded database while the command line writes to it', async () => {
    const env = await rig.database('embedded');
    const server = await rig.serve(env);
    const traffic = await rig.traffic(server);
    const file = join(env.DATA_DIR, 'grants.csv');
    writeFileSync(
      file,
      `user_id,type,amount\n${Array.from({ length: 30_000 }, (_, row) => `imported-${row % 3000},EVENT,${row + 1}\n`).join('')}`,
    );

    expect(await runCommand(['import', file], env)).toMatchObject({ code: 0 });
    await expectBooksToMatch(traffic, env);
    expect(traffic.retries).toBe(0);
    expect((await server.user('imported-7').claimAll()).claimedCount).toBe(10);
  });
}
