import { EntityManager } from '@mikro-orm/mysql';
import { mysqlDialect } from '../../../src/db/mysql';
import { Transaction } from '../../../src/db/session';
import { type Callers, outcomesOf } from '../../support/client';
import { DATABASES, holdLock, MYSQL_ONLY } from '../../support/databases';
import { ServerProcess } from '../../support/processes';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';

const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/** Eight of the twenty ids, a different eight in a different order for each round. */
const subsetFor = (ids: string[], round: number) =>
  times(8, (step) => ids[(round * 3 + step * [3, 7, 9, 11, 13][round % 5]) % 20]);

/** Sends `interfere`'s statement just before the guarded UPDATE of a claim, after its rewards have been read. */
function beforeClaimUpdate(interfere: (tx: Transaction, attempt: number) => Promise<unknown> | undefined) {
  const { execute } = Transaction.prototype;
  let attempts = 0;
  jest.spyOn(Transaction.prototype, 'execute').mockImplementation(async function (
    this: Transaction,
    sql,
    params,
  ) {
    const interfering = sql.includes("set status = 'CLAIMED'") && interfere(this, attempts++);
    return (await Promise.all([interfering, execute.call(this, sql, params)]))[1];
  });
  return () => attempts;
}

afterEach(() => jest.restoreAllMocks());

describe.each(DATABASES)('concurrent requests on %s', (kind) => {
  const server = useServer(kind);
  afterEach(async () => expect(await server.differences()).toEqual([]));

  // With two processes nothing in memory stands between the requests, and only the database keeps them apart.
  describe.each(['one process', 'two processes'])('to %s', (setUp) => {
    let servers: Callers[] = [server];
    const at = (index: number) => servers[index % servers.length];
    if (setUp === 'two processes') {
      beforeAll(async () => {
        servers = await Promise.all(times(2, () => ServerProcess.start(server.env, ['--no-workers'])));
      });
      afterAll(() => Promise.all(servers.map((process) => (process as ServerProcess).stop())));
    }

    it('pays each reward once to 50 claims of overlapping subsets', async () => {
      const { id } = server.user();
      const ids = await server.service.grant(
        id,
        times(20, (index) => 2 ** index),
      );
      const payloads = await Promise.all(
        times(50, (round) => at(round).user(id).claim(subsetFor(ids, round))),
      );

      const items = payloads.flatMap((payload) => payload.items);
      expect(
        items
          .filter((item) => item.outcome === 'CLAIMED')
          .map((item) => item.rewardId)
          .sort(),
      ).toEqual(ids.toSorted());
      expect(items.filter((item) => item.outcome === 'ALREADY_CLAIMED')).toHaveLength(50 * 8 - 20);
      expect(sum(payloads.map((payload) => payload.totalAmount))).toBe(2 ** 20 - 1);
      expect(await server.user(id).balance()).toBe(2 ** 20 - 1);
    });

    it('loses no points to 50 claims of different rewards', async () => {
      const { id } = server.user();
      const ids = await server.service.grant(
        id,
        times(50, (index) => index + 1),
      );
      const payloads = await Promise.all(ids.map((rewardId, index) => at(index).user(id).claim([rewardId])));

      expect(payloads.map((payload) => payload.status)).toEqual(times(50, () => 'SUCCESS'));
      expect(await server.user(id).balance()).toBe(1275);
    });

    it('gives each of 50 users in shared batches their own answer and points', async () => {
      const users = times(50, () => server.user());
      for (const [index, user] of users.entries()) await server.service.grant(user.id, [index + 1, 100]);
      const payloads = await Promise.all(
        users.map((user, index) => at(index).user(user.id).claimAll({}, 'totalAmount claim { user { id } }')),
      );

      expect(payloads).toEqual(
        users.map(({ id }, index) => ({ totalAmount: index + 101, claim: { user: { id } } })),
      );
      const strangers =
        "select id from rewards where status = 'CLAIMED' and updated_by not like ? and user_id = ?";
      for (const { id } of users) expect(await server.select(strangers, [`user:${id}`, id])).toEqual([]);
    });

    it('gives one claim and one replay to a key sent twice at once', async () => {
      for (let round = 0; round < 10; round++) {
        const { id } = server.user();
        const ids = await server.service.grant(id, [3, 4]);
        const payloads = await Promise.all(
          times(2, (index) => at(index).user(id).claim(ids, { idempotencyKey: 'twice' })),
        );

        expect(payloads.map((payload) => payload.replayed).sort()).toEqual([false, true]);
        expect(payloads[0]).toEqual({ ...payloads[1], status: 'SUCCESS', replayed: payloads[0].replayed });
        expect(await server.user(id).balance()).toBe(7);
      }
    });

    it('gives one reward to a reference sent twice at once, for a new user too', async () => {
      for (let round = 0; round < 10; round++) {
        const rewards = [
          { userId: `twice-${setUp}-${round >> 1}`, type: 'EVENT', amount: 5, reference: `round-${round}` },
        ];
        const payloads = await Promise.all(
          times(2, (index) =>
            at(index).service.mutate('grantRewards', { rewards }, 'items { outcome reward { id } }'),
          ),
        );

        expect(payloads.flatMap(outcomesOf).sort()).toEqual(['DUPLICATE', 'GRANTED']);
        expect(payloads[0].items[0].reward).toEqual(payloads[1].items[0].reward);
      }
    });

    it('lets either the claim or the cancel win, never both', async () => {
      const user = server.user();
      let paid = 0;
      for (const id of await server.service.grant(
        user.id,
        times(20, () => 1),
      )) {
        const [claim, cancel] = await Promise.all([
          at(0).user(user.id).claim([id]),
          at(1).service.cancel([id]),
        ]);
        expect(['CLAIMED,ALREADY_CLAIMED', 'CANCELLED,CANCELLED']).toContain(
          [...outcomesOf(claim), ...outcomesOf(cancel)].join(),
        );
        paid += claim.totalAmount;
      }
      expect(await user.balance()).toBe(paid);
    });

    it('gives an email address to one of two users who ask at once', async () => {
      const email = `${server.user().id}@example.com`;
      const payloads = await Promise.all(
        times(2, (index) =>
          at(index).service.mutate('upsertUser', { id: server.user().id, email }, 'userErrors { code }'),
        ),
      );
      expect(payloads.flatMap((payload) => payload.userErrors)).toEqual([{ code: 'EMAIL_TAKEN' }]);
    });
  });

  describe('at the version guard', () => {
    const bumpVersion = (tx: Transaction, id: string) =>
      tx.execute('update rewards set version = version + 1 where id = ?', [id]);

    it('rolls back and retries a claim whose reward changed after it was read', async () => {
      const user = server.user();
      const ids = await server.service.grant(user.id, [1, 2]);
      const before = await server.metric('claimbox_version_conflicts_total');
      const attempts = beforeClaimUpdate((tx, attempt) =>
        attempt < 2 ? bumpVersion(tx, ids[0]) : undefined,
      );

      expect(await user.claim(ids)).toMatchObject({ status: 'SUCCESS', totalAmount: 3 });
      expect(attempts()).toBe(3);
      expect(await server.metric('claimbox_version_conflicts_total')).toBe(before + 2);
      expect((await user.ask('{ viewer { claims { totalCount } } }')).viewer.claims.totalCount).toBe(1);
    });

    it('answers CONFLICT after losing every retry, and leaves the rewards claimable', async () => {
      const user = server.user();
      const ids = await server.service.grant(user.id, [1, { expiresAt: server.in(-1) }]);
      beforeClaimUpdate((tx) => bumpVersion(tx, ids[0]));
      const payload = await user.claim(ids, { idempotencyKey: 'key' });
      jest.restoreAllMocks();

      expect([payload.status, ...outcomesOf(payload)]).toEqual(['FAILED', 'CONFLICT', 'EXPIRED']);
      expect(await user.claim(ids, { idempotencyKey: 'key' })).toMatchObject({
        totalAmount: 1,
        replayed: false,
      });
    });
  });

  it("fails only the claim that has an error, and hides the error's details", async () => {
    const users = times(20, () => server.user());
    const ids = await Promise.all(users.map((user) => server.service.grant(user.id, [5])));
    const { insert } = Transaction.prototype;
    jest.spyOn(Transaction.prototype, 'insert').mockImplementation(function (
      this: Transaction,
      table,
      rows,
      ending,
    ) {
      const poisoned = table === 'wallets' && rows.some((row) => row.user_id === users[10].id);
      return insert.call(this, poisoned ? 'no_such_table' : table, rows, ending);
    });
    const results = await Promise.all(
      users.map((user, index) =>
        user.claim(ids[index]).then(
          (payload) => payload.status,
          (error) => error,
        ),
      ),
    );

    const [failure] = results.splice(10, 1);
    expect(results).toEqual(times(19, () => 'SUCCESS'));
    expect(failure.code).toBe('INTERNAL_SERVER_ERROR');
    const { requestId } = JSON.parse(failure.message)[0].extensions;
    expect(
      server.logLines.filter((line) => line.includes(requestId) && line.includes('TableNotFound')),
    ).toHaveLength(1);
    expect(failure.message + server.logLines.join()).not.toMatch(/no_such_table|insert into/);
    expect(await users[10].balance()).toBe(0);
  });

  if (MYSQL_ONLY.includes(kind)) {
    it('does not pay a reward whose cancel commits between the read and the write of a claim', async () => {
      const user = server.user();
      const ids = await server.service.grant(user.id, [1, 2]);
      // On MySQL 8 a batch locks what it reads, which would keep the cancel out. A claim that runs alone does not.
      jest.replaceProperty(mysqlDialect, 'beforeWritingWithoutWaiting', '');
      // The whole round trip waits, so the ledger's statements do run behind the UPDATE that lost.
      const { execute } = EntityManager.prototype;
      const spy = jest.spyOn(EntityManager.prototype, 'execute').mockImplementation(async function (
        this: EntityManager,
        ...args
      ) {
        if (/set status = 'CLAIMED'.*insert into ledger_entries/s.test(String(args[0]))) {
          spy.mockRestore();
          await server.service.cancel([ids[0]]);
        }
        return execute.apply(this, args);
      });

      expect(outcomesOf(await user.claim(ids))).toEqual(['CANCELLED', 'CLAIMED']);
      expect(await user.balance()).toBe(2);
    });

    it.each([
      ['user', 'select 1 from users where id = ? for update'],
      ['wallet', 'select 1 from wallets where user_id = ? for update'],
      ['reward', 'select 1 from rewards force index (rewards_user) where user_id = ? for update'],
    ])("answers others while one user's %s row is locked, and that user afterwards", async (_, lock) => {
      const [held, ...others] = times(10, () => server.user());
      await held.claim(await server.service.grant(held.id, [1]));
      const heldIds = await server.service.grant(
        held.id,
        times(30, () => 1),
      );
      const otherIds = await Promise.all(others.map((user) => server.service.grant(user.id, [5])));
      const release = await holdLock(server.env.DATABASE_URL, lock, [held.id]);

      let answered = 0;
      const waiting = Promise.all(heldIds.map((id) => held.claim([id]).finally(() => answered++)));
      const payloads = await Promise.all(others.map((user, index) => user.claim(otherIds[index])));
      await until(() => server.app.db.isBusyWith(held.id));
      expect(answered).toBe(0);
      await release();

      expect(payloads.map((payload) => payload.status)).toEqual(times(9, () => 'SUCCESS'));
      await waiting;
      expect(await held.balance()).toBe(31);
    });
  }
});
