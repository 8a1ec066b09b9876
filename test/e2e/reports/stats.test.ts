import { findOverdue, markExpired } from '../../../src/repositories/rewards/settle.repository';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { numbered, upload } from '../imports/uploads';

const HOUR = 3_600_000;
const ACTIVITY = ['granted', 'claimed', 'expired', 'cancelled']
  .map((name) => `${name} { count amount }`)
  .join(' ');
const STATS = `query ($from: Day!, $to: Day!, $timeZone: String! = "UTC") {
  rewardStats(from: $from, to: $to, timeZone: $timeZone) {
    currency outstandingBalance total { ${ACTIVITY} } byType { type ${ACTIVITY} } byDay { day ${ACTIVITY} }
  }
}`;

const tally = (count: number, amount: number) => ({ count, amount: String(amount) });

describe.each(DATABASES)('rewardStats on %s', (kind) => {
  const server = useServer(kind);
  const stats = async (from: string, to: string, timeZone?: string) =>
    (await server.service.ask(STATS, { from, to, timeZone })).rewardStats;

  it('counts each reward on the day that something happened to it, and agrees with the ledger', async () => {
    const user = server.user();
    server.freeze(new Date('2031-01-01T12:00:00Z'));
    const [claimed, gems, cancelled] = await server.service.grant(user.id, [
      { amount: 1, expiresAt: server.in(30 * HOUR) },
      { amount: 2, currency: 'GEMS' },
      { amount: 4, type: 'MISSION' },
      { amount: 8, expiresAt: server.in(48 * HOUR) },
      { amount: 16, expiresAt: server.in(48 * HOUR + 1) },
      { amount: 32 },
    ]);
    server.advance(24 * HOUR);
    await user.claim([claimed, gems]);
    await server.service.cancel([cancelled]);
    server.advance(24 * HOUR);

    const [points, other] = await stats('2031-01-01', '2031-01-04');
    const none = tally(0, 0);
    const quiet = { granted: none, claimed: none, expired: none, cancelled: none };
    expect(points).toEqual({
      currency: 'POINTS',
      outstandingBalance: '1',
      total: { granted: tally(5, 61), claimed: tally(1, 1), expired: tally(1, 8), cancelled: tally(1, 4) },
      byType: [
        { ...quiet, type: 'EVENT', granted: tally(4, 57), claimed: tally(1, 1), expired: tally(1, 8) },
        { ...quiet, type: 'MISSION', granted: tally(1, 4), cancelled: tally(1, 4) },
      ],
      byDay: [
        { ...quiet, day: '2031-01-01', granted: tally(5, 61) },
        { ...quiet, day: '2031-01-02', claimed: tally(1, 1), cancelled: tally(1, 4) },
        { ...quiet, day: '2031-01-03', expired: tally(1, 8) },
        { ...quiet, day: '2031-01-04' },
      ],
    });
    expect(other).toMatchObject({
      currency: 'GEMS',
      outstandingBalance: '2',
      total: { claimed: tally(1, 2) },
    });

    const stamp = { at: server.now(), by: 'system:expiry' };
    await server.app.db.transaction(async (tx) =>
      markExpired(tx, await findOverdue(tx, 10, stamp.at), stamp),
    );
    expect((await stats('2031-01-01', '2031-01-04'))[0]).toEqual(points);
  });

  it('matches the ledger over many users, claims and spends', async () => {
    server.freeze(new Date('2031-02-01T00:00:00Z'));
    for (let round = 1; round <= 12; round++) {
      const user = server.user(`ledger-${round % 5}`);
      const ids = await server.service.grant(user.id, [round * 7, { amount: round, currency: 'GEMS' }, 3]);
      server.advance(7 * HOUR);
      await user.claim(ids.slice(0, 1 + (round % 3)));
      const spend = { userId: user.id, amount: round, idempotencyKey: `spend-${round}` };
      await server.service.mutate('spendPoints', spend, '__typename');
    }
    const entries = await server.select('select * from ledger_entries');
    const sum = (rows: { amount: number }[]) =>
      String(rows.reduce((all, row) => all + Number(row.amount), 0));
    const dayOf = (entry) =>
      server.app.db
        .read()
        .dialect.toDate(entry.created_at)
        .toLocaleDateString('sv', { timeZone: 'Asia/Seoul' });

    expect(entries.filter((entry) => entry.kind === 'SPEND')).toHaveLength(12);
    for (const { currency, outstandingBalance, byDay } of await stats(
      '2031-02-01',
      '2031-02-05',
      'Asia/Seoul',
    )) {
      const own = entries.filter((entry) => entry.currency === currency);
      expect(outstandingBalance).toBe(sum(own));
      for (const { day, claimed } of byDay) {
        expect(claimed.amount).toBe(
          sum(own.filter((entry) => entry.kind === 'CLAIM' && dayOf(entry) === day)),
        );
      }
    }
  });

  it.each([
    ['America/New_York', '2032-03-14', '2032-03-14T05:00:00Z', 23],
    ['America/New_York', '2032-11-07', '2032-11-07T04:00:00Z', 25],
    ['America/Havana', '2033-03-13', '2033-03-13T05:00:00Z', 23],
    ['Australia/Lord_Howe', '2034-04-02', '2034-04-01T13:00:00Z', 24.5],
    ['Asia/Kathmandu', '2035-06-01', '2035-05-31T18:15:00Z', 24],
    ['+05:45', '2036-06-01', '2036-05-31T18:15:00Z', 24],
  ])(
    'knows to the millisecond that in %s, %s begins at %s and has %d hours',
    async (zone, day, start, hours) => {
      for (const [index, offset] of [-1, 0, hours * HOUR - 1, hours * HOUR].entries()) {
        server.freeze(new Date(Date.parse(start) + offset));
        await server.service.grant('edges', [2 ** index]);
      }
      const shifted = (days: number) =>
        new Date(Date.parse(day) + days * 24 * HOUR).toISOString().slice(0, 10);
      const [{ byDay }] = await stats(shifted(-1), shifted(1), zone);
      expect(byDay.map(({ granted }) => granted.amount)).toEqual(['1', '6', '8']);
      expect((await stats(day, day, zone))[0].total.granted).toEqual(tally(2, 6));
    },
  );

  it('adds past 2^53 exactly, over the longest range', async () => {
    server.freeze(new Date('2040-12-31T00:00:00Z'));
    await upload(server, ['user_id,type,amount', ...numbered(9009, () => 'rich,EVENT,999999999999')]);
    const [{ total, byDay }] = await stats('2040-01-01', '2040-12-31');
    expect(total.granted).toEqual({ count: 9009, amount: '9008999999990991' });
    expect(byDay[365].granted).toEqual(total.granted);
  });

  it.each([
    [{ to: '2032-01-02' }, 'at most 366 days, not 367'],
    [{ to: '2030-12-31' }, 'to must not be before from'],
    [{ to: '2031-02-30' }, 'must be a real date'],
    [{ timeZone: 'KST' }, 'timeZone must be a time zone'],
  ])('refuses %j', async (change, message) => {
    const error = await server.service.errorOf(STATS, { from: '2031-01-01', to: '2031-01-01', ...change });
    expect(error).toMatchObject({ code: 'BAD_USER_INPUT', message: expect.stringContaining(message) });
  });

  it('is closed to end users', async () => {
    const error = await server.user().errorOf(STATS, { from: '2031-01-01', to: '2031-01-01' });
    expect(error.code).toBe('FORBIDDEN');
  });
});
