import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { DAY, Points, sweep } from './points';

/** What is damaged, the statement that does it, and what verify must say. A `:name` is an id from `books`. */
const DAMAGE: [string, string, RegExp][] = [
  [
    'a lot that has grown',
    'update point_lots set amount = amount + 1 where user_id = :user',
    /:user.* has 54 POINTS free and 30 held in the lot of 2027-01-14T03:00:00.000Z, .* 53 and 30/,
  ],
  [
    'a lot that is missing',
    'delete from point_lots where user_id = :other',
    /:other.* has 0 POINTS free .* lead to 7/,
  ],
  [
    'a lot that forgets its pins',
    'update point_lots set amount = amount - held, held = 0',
    /53 POINTS free and 0 held .* 53 and 30/,
  ],
  [
    "a wallet's wrong total of lots",
    'update wallets set in_lots = 0 where user_id = :other',
    /counts 0 POINTS free in lots, but its lots have 7/,
  ],
  [
    'a wallet that the sweep would miss',
    'update wallets set due_at = null where user_id = :other',
    /:other.* would miss/,
  ],
  [
    'an expiry from no lot',
    'delete from ledger_entry_lots where entry_id = :expiry',
    /Entry :expiry .* does not fit the 0/,
  ],
  [
    'an expiry before its date',
    'update ledger_entries set created_at = (select min(created_at) from users) where id = :expiry',
    /Entry :expiry .* or their dates/,
  ],
  [
    'a refund into another lot',
    'update ledger_entry_lots set expires_at = (select min(created_at) from users) where entry_id = :refund',
    /Entry :spend took 0 from the lot/,
  ],
  [
    'a transfer that drops its date',
    'delete from ledger_entry_lots where entry_id = :credit',
    /Transfer :credit .* dropped the date/,
  ],
  [
    'a claim that fills the wrong lot',
    'update ledger_entry_lots set amount = 99 where amount = 100',
    /rewards worth 100 POINTS that lapse at .* but put 99/,
  ],
  [
    "a wallet's wrong total of holds",
    'update wallets set held = 29 where user_id = :user',
    /29 POINTS held, but the active holds reserve 30/,
  ],
  [
    'a hold that pins more than itself',
    'update hold_lots set amount = 31 where hold_id = :active',
    /Hold :active .* pins 31/,
  ],
  [
    'a capture with no spend',
    'update holds set entry_id = :refund where id = :captured',
    /Hold :captured .* is CAPTURED/,
  ],
  [
    'a release with a spend',
    "update holds set status = 'RELEASED' where id = :captured",
    /Hold :captured .* is RELEASED/,
  ],
  [
    'a reversal that its reward forgets',
    'update rewards set reversed_amount = 0 where id = :late',
    /Reward :late .* records 0 POINTS as recovered, but its reversals took 10/,
  ],
  [
    'more taken back than was paid',
    'update rewards set reversed_amount = 101 where id = :late',
    /Reward :late .* but 101 has been taken back/,
  ],
  [
    'a lapse that is counted twice',
    'update rewards set reversed_amount = 40, reversed_by_lapse = 40 where id = :soon',
    /count 40 POINTS .* but only 20 did/,
  ],
];

const TABLES = [
  'wallets',
  'rewards',
  'ledger_entries',
  'point_lots',
  'ledger_entry_lots',
  'holds',
  'hold_lots',
];

describe.each(DATABASES)('verify, of lots, holds and reversals on %s', (kind) => {
  const server = useServer(kind);
  let books: Record<string, string>;
  let sound: Json[][];

  beforeAll(async () => {
    server.freeze(new Date('2027-01-05T03:00:00Z'));
    const points = new Points(server);
    const [user, other] = [server.user().id, await points.owner(1)];
    const [soon, late] = await points.credit(user, [40, server.in(DAY)], [100, server.in(9 * DAY)]);
    const captured = (await points.hold(user, 25)).hold.id;
    const spend = (await points.capture(captured)).entry.id;
    const refund = (await points.refund(spend, { amount: 5 })).entry.id;
    server.advance(DAY);
    await sweep(server);
    const [{ id: expiry }] = await server.select("select id from ledger_entries where kind = 'EXPIRY'");
    await points.reverse(soon, { amount: 20 });
    await points.reverse(late, { amount: 10 });
    const credit = (await points.transfer(user, other, 7)).credit.id;
    const active = (await points.hold(user, 30)).hold.id;
    books = { user, other, soon, late, captured, active, spend, refund, expiry, credit };
    sound = await Promise.all(TABLES.map((table) => server.select(`select * from ${table} order by 1`)));
  });

  afterEach(() =>
    server.app.db.transaction(async (tx) => {
      await tx.execute('update ledger_entries set source_entry_id = null');
      for (const table of TABLES.toReversed()) await tx.execute(`delete from ${table}`);
      for (const [index, table] of TABLES.entries()) await tx.insert(table, sound[index]);
    }),
  );

  it.each(DAMAGE)('reports %s', async (_, sql, finding) => {
    expect(await server.differences()).toEqual([]);
    await server.execute(sql.replace(/:([a-z]+)/g, (_, name) => `'${books[name]}'`));
    const expected = new RegExp(finding.source.replace(/:([a-z]+)/g, (_, name) => books[name]));
    expect(await server.differences()).toContainEqual(expect.stringMatching(expected));
  });
});
