import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { MariaDb } from '../../scripts/mariadb';
import type { Database } from '../../src/db/database';
import { classifyFailure } from '../../src/db/failures';
import type { Transaction } from '../../src/db/session';
import { codesOf, tally, times } from '../e2e/shop/shop';
import { DAY, Points } from '../e2e/wallet/points';
import { expectBooksToMatch } from '../faults/books';
import { Traffic } from '../faults/traffic';
import type { Json } from '../support/client';
import { createDatabase, withDatabase } from '../support/databases';
import { runCommand, ServerProcess } from '../support/processes';
import { until } from '../support/until';
import { startCluster, statusOf, untilSynced } from './galera';

describe('two servers, each writing to its own node of a three-node Galera cluster', () => {
  const nodes: MariaDb[] = [];
  let servers: ServerProcess[] = [];
  let envs: Record<string, string>[];
  let traffic: Traffic | undefined;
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
    traffic?.abandon();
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

  it('commits all or nothing of statements that are sent together, while the other node aborts them', async () => {
    await nodes[0].query('create database races');
    await nodes[0].query('create table races.counter (id int primary key, n int) select 1 as id, 0 as n');
    await nodes[0].query('create table races.steps (id int auto_increment primary key)');
    const before = await conflictsBetweenNodes();
    const change = (tx: Transaction) =>
      tx.together(
        () => tx.execute('update races.counter set n = n + 1 where id = 1'),
        ...times(6, () => () => tx.execute('insert into races.steps values ()')),
      );
    let committed = 0;
    const race = async (db: Database) => {
      for (let round = 0; round < 150; round++) {
        await db.transaction(change).then(
          () => committed++,
          (error) => expect(classifyFailure(error)).toBe('deadlock'),
        );
      }
    };
    await Promise.all(
      envs.slice(0, 2).map((env) => withDatabase(env, (db) => Promise.all(times(4, () => race(db))))),
    );

    const counts = 'select n, (select count(*) from races.steps) as steps from races.counter';
    const [{ n, steps }] = await withDatabase(envs[2], (db) => db.read().select<Json>(counts));
    expect([n, Number(steps)]).toEqual([committed, 6 * committed]);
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

  /** Sends the request through one of the servers, again with the same key until it is answered. */
  const through = (index: number, send: (points: Points, key: object) => Promise<Json>) => {
    const key = { idempotencyKey: randomUUID() };
    return until(() =>
      send(new Points(servers[index % 2]), key).catch((error) => expect(error.code).toBe('UNAVAILABLE')),
    );
  };
  const inMs = (ms: number) => new Date(Date.now() + ms).toISOString();
  const eventsOf = (userId: string, type: string) =>
    withDatabase(envs[2], (db) =>
      db
        .read()
        .select('select type from events where type like ? and payload like ?', [type, `%"${userId}"%`]),
    );

  it('never lets holds and spends through both take the same points', async () => {
    const points = new Points(servers[0]);
    for (let round = 0; round < 10; round++) {
      const id = await points.owner([2, inMs(90 * DAY)], 2);
      const payloads = await Promise.all(
        times(8, (index) =>
          through(index, (each, key) => each[(index + round) % 4 < 2 ? 'hold' : 'spend'](id, 1, key)),
        ),
      );
      expect(tally(payloads)).toEqual({ OK: 4, INSUFFICIENT_BALANCE: 4 });
      expect(await points.wallet(id)).toMatchObject({
        available: 0,
        held: payloads.filter(({ hold }) => hold).length,
      });
    }
  });

  it('ends a hold once when a capture, a release and the time-out race', async () => {
    const points = new Points(servers[0]);
    const before = await conflictsBetweenNodes();
    await Promise.all(
      times(30, async (round) => {
        const id = await points.owner([10, inMs(90 * DAY)]);
        const { hold } = await points.hold(id, 10, { timeoutSeconds: round < 10 ? 900 : 2 });
        // The first rounds race well before the time-out, and the others around it.
        if (round >= 10)
          await sleep(Math.max(0, Date.parse(hold.expiresAt) - Date.now() + (round - 25) * 20));
        const [capture, release] = await Promise.all([
          through(round, (each, key) => each.capture(hold.id, key)),
          through(round + 1, (each, key) => each.release(hold.id, key)),
        ]);
        const ending = capture.hold ? 'captured' : release.hold ? 'released' : 'expired';
        const refusals = [...codesOf(capture), ...codesOf(release)];
        // The loser's node may see the time-out pass while the winner is still committing on the other.
        const isLate = Date.now() >= Date.parse(hold.expiresAt);
        const reasons = [`HOLD_${ending.toUpperCase()}`, ...(isLate ? ['HOLD_EXPIRED'] : [])];
        expect(refusals).toHaveLength(ending === 'expired' ? 2 : 1);
        expect(reasons).toEqual(expect.arrayContaining(refusals));
        await until(async () => (await eventsOf(id, `hold.${ending}`)).length > 0);
        expect(await eventsOf(id, 'hold.%')).toHaveLength(2);
        expect(await points.wallet(id)).toMatchObject({ held: 0, balance: capture.hold ? 0 : 10 });
      }),
    );
    expect(await conflictsBetweenNodes()).toBeGreaterThan(before);
  });

  it("leaves nothing of a reward whose reversal races the user's first claim", async () => {
    for (let round = 0; round < 40; round++) {
      const user = servers[round % 2].user();
      const [id] = await servers[0].service.grant(user.id, [{ pointsExpiry: { afterDays: 90 } }]);
      const [claim, reversal] = await Promise.all([
        sleep(round % 8).then(() => user.claim([id])),
        through(round + 1, (points, key) => points.reverse(id, key)),
      ]);
      expect([reversal.recovered, reversal.shortfall, await user.balance()]).toEqual([
        claim.totalAmount,
        0,
        0,
      ]);
    }
  });

  it('sends one notice and posts one lapse for each lot, and counts that lapse once among racing reversals', async () => {
    const points = new Points(servers[0]);
    // Long enough for the workers, which look for notices every ten seconds.
    const at = inMs(30_000);
    const users = times(10, () => servers[0].user().id);
    const rewards = await Promise.all(users.map((id) => points.credit(id, [10, at], [10, at], 100)));
    for (const id of users) await points.spend(id, 10);
    for (const [index, id] of users.entries()) {
      await until(async () => (await eventsOf(id, 'points.expired')).length > 0, 60_000);
      const payloads = await Promise.all(
        times(2, (side) => through(side, (each, key) => each.reverse(rewards[index][side], key))),
      );
      expect(payloads.map(({ lapsed }) => lapsed).sort()).toEqual([0, 10]);
      expect(await eventsOf(id, 'points.expir%')).toHaveLength(2);
      expect((await points.wallet(id)).balance).toBe(90);
    }
  });

  it('pays exactly what it acknowledged when a node is killed under load, and uses that node again once it is back', async () => {
    traffic = new Traffic(servers.map((server) => server.url));
    await traffic.start();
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
