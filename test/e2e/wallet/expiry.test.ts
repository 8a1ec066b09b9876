import { type Json, outcomesOf } from '../../support/client';
import { DATABASES, holdLock, MYSQL_ONLY } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { changingNothing, codesOf, expectBadInput, times, useTwin } from '../shop/shop';
import { DAY, eventsOf, sweep, usePoints } from './points';

describe.each(DATABASES)('points that lapse on %s', (kind) => {
  const server = useServer(kind, { POINT_LIFETIME_DAYS: 'GEMS=30', TIME_ZONE: 'Asia/Seoul' });
  const twin = useTwin(server);
  const points = usePoints(server);
  const inDays = (...days: number[]) => days.map((count) => server.in(count * DAY));

  it("last from the claim to the end of the last day in TIME_ZONE, by the grant's lifetime or else the currency's", async () => {
    const user = server.user();
    const ids = await server.service.grant(user.id, [
      { amount: 1, currency: 'GEMS' },
      { amount: 2, currency: 'GEMS', pointsExpiry: { afterDays: 30 } },
      { amount: 4, currency: 'GEMS', pointsExpiry: { afterDays: 1 } },
      { amount: 8, currency: 'GEMS', pointsExpiry: { never: true } },
      { amount: 16, currency: 'GEMS', pointsExpiry: { at: '2027-03-01T12:00:00.123Z' } },
      { amount: 32 },
    ]);
    // The first instant of 7 January in Seoul.
    server.freeze(new Date('2027-01-06T15:00:00Z'));
    const { items } = await user.claim(ids, {}, 'items { reward { pointsExpireAt } }');

    const [soon, month, fixed] = [
      '2027-01-08T15:00:00.000Z',
      '2027-02-06T15:00:00.000Z',
      '2027-03-01T12:00:00.123Z',
    ];
    expect(items.map((item: Json) => item.reward.pointsExpireAt)).toEqual([
      month,
      month,
      soon,
      null,
      fixed,
      null,
    ]);
    expect(await points.wallet(user.id, 'GEMS')).toMatchObject({
      balance: 31,
      lots: [
        [4, soon],
        [3, month],
        [16, fixed],
      ],
    });
    expect(await points.wallet(user.id)).toMatchObject({ balance: 32, lots: [] });
    await points.adjust(user.id, 100, { currency: 'GEMS' });
    expect((await points.wallet(user.id, 'GEMS')).lots[1]).toEqual([103, month]);
  });

  it('are gone from their instant with no worker, and get one EXPIRY from the sweep, dated then', async () => {
    const [at] = inDays(1);
    const id = await points.owner([70, at], 5);
    await points.spend(id, 20);
    server.advance(DAY - 1);
    expect(await points.wallet(id)).toMatchObject({ balance: 55, lots: [[50, at]] });
    server.advance(1);
    expect(await points.wallet(id)).toMatchObject({
      balance: 5,
      available: 5,
      lots: [],
      entries: ['CLAIM 75', 'SPEND -20'],
    });
    expect(codesOf(await changingNothing(server, () => points.spend(id, 6)))).toEqual([
      'INSUFFICIENT_BALANCE',
    ]);

    server.advance(DAY);
    twin.freeze(server.now());
    await sweep(server, twin);
    const { viewer } = await server
      .user(id)
      .ask(
        '{ viewer { wallet { balance ledger(first: 1) { totalCount nodes { id kind amount createdAt } } } } }',
      );
    const { ledger, balance } = viewer.wallet;
    expect([balance, ledger]).toMatchObject([
      5,
      { totalCount: 3, nodes: [{ kind: 'EXPIRY', amount: -50, createdAt: at }] },
    ]);
    const entry = { id: ledger.nodes[0].id, currency: 'POINTS', amount: -50, balanceAfter: 5, sequence: 3 };
    expect(await eventsOf(server, id, /expired/)).toEqual([
      { type: 'points.expired', userId: id, entry, expiresAt: at },
    ]);
    expect(await server.select('select * from point_lots where user_id = ?', [id])).toEqual([]);
  });

  it('get their EXPIRY from the next write, if that comes first', async () => {
    const [first, second] = inDays(1, 2);
    const id = await points.owner([1, second], [2, first]);
    const rewardIds = await server.service.grant(id, [40]);
    server.advance(2 * DAY);
    await server.user(id).claim(rewardIds);
    await sweep(server);
    expect(await points.wallet(id)).toMatchObject({
      balance: 40,
      entries: ['CLAIM 3', 'EXPIRY -2', 'EXPIRY -1', 'CLAIM 40'],
    });
  });

  if (MYSQL_ONLY.includes(kind)) {
    it('are swept past a user whose row is locked', async () => {
      const [locked, free] = [await points.owner([1, server.in(1)]), await points.owner([1, server.in(2)])];
      server.advance(2);
      const release = await holdLock(
        server.env.DATABASE_URL,
        'select id from users where id = ? for update',
        [locked],
      );
      await sweep(server).finally(release);
      expect((await points.wallet(locked)).entries).toEqual(['CLAIM 1']);
      expect((await points.wallet(free)).entries).toEqual(['CLAIM 1', 'EXPIRY -1']);
    });
  }

  it('are spent soonest first, and refunded in the reverse order, lapsing at once where the date has passed', async () => {
    const [soon, late] = inDays(1, 9);
    const id = await points.owner(100, [20, late], [10, soon]);
    const { entry } = await points.spend(id, 35);
    expect(await points.wallet(id)).toMatchObject({ balance: 95, lots: [] });
    expect(await points.refund(entry.id, { amount: 12 })).toMatchObject({ lapsed: 0 });
    expect(await points.wallet(id)).toMatchObject({ balance: 107, lots: [[7, late]] });

    server.advance(DAY);
    const request = { amount: 17, idempotencyKey: 'late' };
    expect(await points.refund(entry.id, request)).toMatchObject({ lapsed: 4, entry: { amount: 17 } });
    expect(await points.refund(entry.id, request)).toMatchObject({ lapsed: 4, replayed: true });
    expect(await points.refund(entry.id)).toMatchObject({ lapsed: 6 });
    expect(await points.wallet(id)).toMatchObject({
      balance: 120,
      lots: [[20, late]],
      entries: ['CLAIM 130', 'SPEND -35', 'REFUND 12', 'REFUND 17', 'EXPIRY -4', 'REFUND 6', 'EXPIRY -6'],
    });
  });

  it('are not renewed by cancelling an order, by a transfer or by an adjustment', async () => {
    const [soon, late] = inDays(1, 9);
    const [id, other] = [await points.owner([10, soon], [10, late], 10), await points.owner([1, late])];
    const { order } = await points.order(id, [await points.product({ price: 4 })]);
    await points.adjust(id, -1);
    await points.transfer(id, other, 17);
    expect(await points.wallet(id)).toMatchObject({ balance: 8, lots: [] });
    expect(await points.wallet(other)).toMatchObject({
      balance: 18,
      lots: [
        [5, soon],
        [11, late],
      ],
    });

    server.advance(DAY);
    const cancelled = await server.admin.mutate(
      'cancelOrder',
      { id: order.id },
      'lapsed { currency amount }',
    );
    expect(cancelled.lapsed).toEqual([{ currency: 'POINTS', amount: 4 }]);
    expect([(await points.wallet(id)).balance, (await points.wallet(other)).balance]).toEqual([8, 13]);
  });

  it('page soonest first, and a spend reads no more of 365 lots than it needs', async () => {
    const dates = inDays(...times(365, (index) => index + 1));
    const id = await points.owner(...dates.map((at): [number, string] => [2, at]).reverse());
    const page =
      'query ($after: String) { viewer { wallet { expiring(first: 2, after: $after) { totalCount nodes { expiresAt } pageInfo { endCursor } } } } }';
    const first = (await server.user(id).ask(page)).viewer.wallet.expiring;
    const next = (await server.user(id).ask(page, { after: first.pageInfo.endCursor })).viewer.wallet
      .expiring;
    expect([first.totalCount, ...[...first.nodes, ...next.nodes].map((lot) => lot.expiresAt)]).toEqual([
      365,
      ...dates.slice(0, 4),
    ]);

    const single = await points.owner([9, dates[0]]);
    const few = await server.statementsOf(() => points.spend(id, 3));
    expect(few).toHaveLength((await server.statementsOf(() => points.spend(single, 3))).length);
    const { entry } = await points.spend(id, 726);
    expect((await points.wallet(id)).lots).toEqual([[1, dates[364]]]);
    await points.refund(entry.id);
    server.advance(364 * DAY);
    await sweep(server);
    expect(await points.wallet(id)).toMatchObject({ balance: 2, lots: [[2, dates[364]]] });
  });

  it('cost a claim two more statements, and the sweep a fixed number, however many there are', async () => {
    const counts = [];
    for (const size of [1, 100]) {
      const user = server.user();
      const ids = await server.service.grant(
        user.id,
        times(size, (day) => ({ pointsExpiry: { afterDays: day + 1 } })),
      );
      counts.push(
        (await server.statementsOf(() => user.claim(ids, { idempotencyKey: 'key' }, 'status'))).length,
      );
    }
    expect(counts).toEqual([11, 11]);

    await sweep(server);
    const sweeps = [];
    for (const size of [1, 50]) {
      const pointsExpiry = { at: server.in(1) };
      await points.autoClaim(
        '',
        times(size, () => ({ userId: server.user().id, pointsExpiry })),
      );
      server.advance(1);
      sweeps.push((await server.statementsOf(() => server.app.services.pointExpiry.sweep())).length);
    }
    expect(sweeps[1]).toBe(sweeps[0]);
  });

  it('are swept a bounded number at a time, however many each wallet has', async () => {
    await sweep(server);
    const users = times(4, () => server.user().id);
    for (const id of users)
      await points.credit(id, ...times(500, (ms): [number, string] => [1, server.in(ms + 1)]));
    server.advance(500);
    const left = async () =>
      (await server.select('select 1 from point_lots where user_id in (?)', [users])).length;
    await server.app.services.pointExpiry.sweep();
    expect(await left()).toBe(1000);
    await sweep(server);
    expect(await left()).toBe(0);
  });

  it('are announced once for each lot and notice day, by two workers and after downtime', async () => {
    const [near, far, missed] = inDays(2, 40, 80);
    const id = await points.owner([1, near], [20, far], [300, missed]);
    const notices = async (days: number) => {
      server.advance(days * DAY);
      twin.freeze(server.now());
      await sweep(server, twin);
      const events = await eventsOf(server, id, /expiring/);
      return events.map(({ amount, expiresAt, noticeDays }) => [amount, expiresAt, noticeDays]);
    };
    // A lot that begins inside both notice periods gets the nearer notice alone.
    expect(await notices(0)).toEqual([[1, near, 3]]);
    expect(await notices(9)).toHaveLength(1);
    expect((await notices(1)).slice(1)).toEqual([[20, far, 30]]);
    await points.credit(id, [5, far]);
    expect(await notices(1)).toHaveLength(2);

    // Empty on its day, so the notice waits until the points come back.
    const { entry } = await points.spend(id, 25);
    expect(await notices(27)).toHaveLength(2);
    await points.refund(entry.id);
    expect((await notices(0)).slice(2)).toEqual([[25, far, 3]]);
    expect((await notices(40)).slice(3)).toEqual([
      [300, missed, 30],
      [300, missed, 3],
    ]);
    expect(await notices(5)).toHaveLength(5);
  });

  it('cannot be claimed from their date on, and a repeat of the grant is then still a DUPLICATE', async () => {
    const user = server.user();
    const terms = {
      type: 'EVENT',
      reference: 'summer',
      pointsExpiry: { at: server.in(DAY) },
      expiresAt: server.in(9 * DAY),
    };
    const ids = await server.service.grant(user.id, [terms]);
    server.advance(DAY);
    expect(outcomesOf(await user.claim(ids))).toEqual(['EXPIRED']);
    expect(outcomesOf(await points.autoClaim(user.id, [terms]))).toEqual(['DUPLICATE']);
  });

  it('replay an adjustment after its date, and tell it from one with another date', async () => {
    const id = await points.owner(1);
    const request = { pointsExpiry: { at: server.in(DAY) }, idempotencyKey: 'once' };
    await points.adjust(id, 5, request);
    server.advance(DAY);
    expect(await points.adjust(id, 5, request)).toMatchObject({ replayed: true });
    for (const pointsExpiry of [undefined, { never: true }]) {
      await expect(points.adjust(id, 5, { ...request, pointsExpiry })).rejects.toMatchObject({
        code: 'IDEMPOTENCY_KEY_REUSED',
      });
    }
  });

  it('refuse a bad pointsExpiry everywhere, and change nothing', async () => {
    const id = await points.owner(10);
    const campaign = (terms: object) =>
      server.admin.mutate(
        'grantToAllUsers',
        { type: 'EVENT', amount: 1, reference: 'bad', ...terms },
        '__typename',
      );
    const faults: [object, string][] = [
      [{}, 'exactly one'],
      [{ at: null }, 'exactly one'],
      [{ afterDays: 1, never: true }, 'exactly one'],
      [{ never: false }, 'never: false'],
      [{ afterDays: 0 }, 'from 1 to 36500'],
      [{ afterDays: 36_501 }, 'from 1 to 36500'],
      [{ at: server.in(0) }, 'in the future'],
    ];
    await changingNothing(server, async () => {
      for (const [pointsExpiry, problem] of faults) {
        const { items } = await points.autoClaim(server.user().id, [{ pointsExpiry }]);
        expect(items).toMatchObject([{ outcome: 'INVALID', message: expect.stringContaining(problem) }]);
        await expectBadInput(points.adjust(id, 1, { pointsExpiry }), problem);
        await expectBadInput(campaign({ pointsExpiry }), problem);
      }
      await expectBadInput(points.adjust(id, -1, { pointsExpiry: { never: true } }), 'negative');
      const early = { availableAt: server.in(DAY), pointsExpiry: { at: server.in(DAY) } };
      await expectBadInput(campaign(early), 'pointsExpiry must be after availableAt');
      expect(outcomesOf(await points.autoClaim(id, [early]))).toEqual(['INVALID']);
    });
  });

  it('come from a campaign, which another lifetime under its reference conflicts with', async () => {
    const id = await points.owner(1);
    const start = (pointsExpiry?: object) =>
      server.admin.mutate(
        'grantToAllUsers',
        { type: 'EVENT', amount: 7, reference: 'spring', pointsExpiry },
        'job { campaign { pointsExpiry { afterDays at } } } userErrors { code }',
      );
    expect((await start({ afterDays: 2 })).job.campaign.pointsExpiry).toEqual({ afterDays: 2, at: null });
    while (await server.app.services.jobs.workChunks());
    await server.user(id).claimAll();
    expect((await points.wallet(id)).lots).toEqual([[7, expect.any(String)]]);
    expect(codesOf(await start({ afterDays: 2 }))).toEqual([]);
    for (const other of [undefined, { afterDays: 3 }])
      expect(codesOf(await start(other))).toEqual(['REFERENCE_CONFLICT']);
  });
});
