import { parse } from 'csv-parse/sync';
import { DATABASES } from '../../support/databases';
import { TestServer, useServer } from '../../support/test-server';
import { numbered, upload } from '../imports/uploads';
import { DAY, Points, sweep } from '../wallet/points';

const PERIOD = 'openingBalance credits debits expiries reversals closingBalance';
const STATS = `query ($from: Day!, $to: Day!) {
  rewardStats(from: $from, to: $to, timeZone: "Asia/Seoul") {
    currency outstandingBalance heldBalance total { reversed { count amount } }
    ledger { total { ${PERIOD} byKind { kind added removed } } byDay { ${PERIOD} } }
  }
}`;

const day = (number: number) => `2027-01-0${number}`;
const midnight = (number: number) => new Date(`${day(number)}T00:00+09:00`).toISOString();
const figuresOf = (period) => PERIOD.split(' ').map((name) => Number(period[name]));

// Opening, credits, debits, expiries, reversals and closing, from January 1 on.
const DAYS = [
  [0, 1350, 0, 0, 0, 1350],
  [1350, 10, 40, 0, 7, 1313],
  [1313, 30, 25, 100, 0, 1218],
  [1218, 0, 0, 200, 0, 1018],
  [1018, 0, 0, 50, 0, 968],
  [968, 0, 0, 0, 0, 968],
];

describe.each(DATABASES)('the books of a period on %s', (kind) => {
  const server = useServer(kind);
  const points = new Points(server);
  const stats = async (from: number, to: number) =>
    (await server.service.ask(STATS, { from: day(from), to: day(to) })).rewardStats;
  const pieces = (what, options = {}) =>
    server.app.services.reports.exportCsv(what, { timezone: 'Asia/Seoul', delimiter: 'comma', ...options });
  const toRows = (text: string) => parse<Record<string, string>>(text, { bom: true, columns: true });
  async function exported(what, options = {}) {
    let text = '';
    for await (const piece of pieces(what, options)) text += piece.text;
    return toRows(text);
  }
  let reversedId: string;

  beforeAll(async () => {
    server.freeze(new Date('2027-01-01T12:00+09:00'));
    [reversedId] = await points.credit('a', 1000);
    await points.credit('b', [100, midnight(3)]);
    await points.credit('c', [200, midnight(4)], [50, midnight(5)]);
    const earlier = await new TestServer().start({ ...server.env, CURRENCIES: 'POINTS,SNOW' });
    earlier.freeze(server.now());
    await new Points(earlier).autoClaim('c', [{ amount: 5, currency: 'SNOW' }]).finally(() => earlier.stop());

    server.advance(DAY);
    const { entry } = await points.spend('b', 30);
    await points.transfer('b', 'c', 10);
    await points.reverse(reversedId, { amount: 7 });

    // b's other 60 have lapsed, and the 30 that come back lapse at once. Nothing else writes to c after this day.
    server.advance(DAY);
    await points.refund(entry.id);
    await points.capture((await points.hold('a', 40)).hold.id, { amount: 25 });
    await points.hold('a', 11, { timeoutSeconds: 20 * 86_400, description: '=1' });
    // These 40 outlive their lot, and lapse when the hold times out on the 4th at noon.
    await points.hold('c', 40, { timeoutSeconds: 86_400 });
    server.advance(3 * DAY);
  });

  describe.each(['before', 'after'])('%s the sweep', (when) => {
    beforeAll(async () => void (when === 'after' && (await sweep(server))));

    it('gives the same opening, movements and closing for every period, in statistics and in the export', async () => {
      for (let from = 1; from <= 6; from++) {
        for (let to = from; to <= 6; to++) {
          const days = DAYS.slice(from - 1, to);
          const sumOf = (at: number) => days.reduce((all, figures) => all + figures[at], 0);
          const expected = [days[0][0], sumOf(1), sumOf(2), sumOf(3), sumOf(4), days.at(-1)![5]];
          const [{ ledger }] = await stats(from, to);
          expect([ledger.total, ...ledger.byDay].map(figuresOf)).toEqual([expected, ...days]);

          const lines = await exported('ledger', { from: day(from), to: day(to) });
          const moved = lines.filter((line) => line.currency === 'POINTS').map((line) => Number(line.amount));
          expect(moved.reduce((all, amount) => all + amount, expected[0])).toBe(expected[5]);
        }
      }
    });

    it("agrees with the users' wallets, and keeps a currency that is no longer configured", async () => {
      const wallets = await Promise.all(['a', 'b', 'c'].map((id) => points.wallet(id)));
      expect(wallets.map(({ balance, held }) => [balance, held])).toEqual([
        [968, 11],
        [0, 0],
        [0, 0],
      ]);
      expect(await stats(2, 6)).toMatchObject([
        {
          outstandingBalance: '968',
          heldBalance: '11',
          total: { reversed: { count: 1, amount: '7' } },
          ledger: {
            total: {
              byKind: [
                { kind: 'EXPIRY', added: '0', removed: '350' },
                { kind: 'REFUND', added: '30', removed: '0' },
                { kind: 'REVERSAL', added: '0', removed: '7' },
                { kind: 'SPEND', added: '0', removed: '55' },
                { kind: 'TRANSFER', added: '10', removed: '10' },
              ],
            },
          },
        },
        { currency: 'GEMS', ledger: { total: { closingBalance: '0' } } },
        {
          currency: 'SNOW',
          outstandingBalance: '5',
          ledger: { total: { openingBalance: '5', closingBalance: '5' } },
        },
      ]);
    });

    it("has a line for each lapse in a user's ledger, in its place", async () => {
      const lines = await exported('ledger', { user: 'c' });
      expect(
        lines.map(
          (line) => `${line.created_at.slice(8, 13)} ${line.kind} ${line.amount} ${line.balance_after}`,
        ),
      ).toEqual([
        '01T12 CLAIM 250 250',
        '02T12 TRANSFER 10 260',
        '03T00 EXPIRY -10 250',
        '04T00 EXPIRY -160 90',
        '04T12 EXPIRY -40 50',
        '05T00 EXPIRY -50 0',
        '01T12 CLAIM 5 5',
      ]);
      expect(lines.filter((line) => line.id === '')).toHaveLength(when === 'before' ? 3 : 0);
    });

    it('exports holds, reversals and the dates of points', async () => {
      expect(await exported('holds')).toMatchObject([
        { user_id: 'a', amount: '40', status: 'CAPTURED', entry_id: expect.stringMatching(/./) },
        { user_id: 'a', amount: '11', status: 'ACTIVE', description: "'=1" },
        { user_id: 'c', amount: '40', status: 'EXPIRED' },
      ]);
      expect(await exported('holds', { user: 'c', from: day(3) })).toHaveLength(1);
      expect((await exported('ledger', { user: 'a' }))[1]).toMatchObject({
        kind: 'REVERSAL',
        reward_id: reversedId,
      });
      expect((await exported('rewards')).slice(0, 2)).toMatchObject([
        { points_expire_at: 'never', reversed_amount: '7' },
        { points_expire_at: '2027-01-03T00:00:00.000+09:00', reversed_amount: '0' },
      ]);
    });
  });

  it('exports each lapse once when the sweep runs during the export', async () => {
    const rows = numbered(1100, (index) => `many-${index},EVENT,1,${midnight(8)}`);
    await upload(server, ['user_id,type,amount,points_expire_at', ...rows], { autoClaim: true });
    server.advance(2 * DAY);
    let text = '';
    for await (const piece of pieces('ledger', { from: day(6) })) {
      if (text === '') await sweep(server);
      text += piece.text;
    }
    expect(toRows(text).map((line) => line.kind)).toEqual([
      ...Array(1100).fill('CLAIM'),
      ...Array(1100).fill('EXPIRY'),
    ]);
  });
});
