import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { Shop } from '../shop/shop';

/** What is damaged, the statement that does it, and what verify must say. A `:name` is an id from `books`. */
const DAMAGE: [string, string, RegExp][] = [
  [
    'a spend that credits',
    "update ledger_entries set kind = 'SPEND' where id = :bonus",
    /:bonus .* has the kind SPEND/,
  ],
  [
    'an unknown kind',
    "update ledger_entries set kind = 'GIFT' where id = :bonus",
    /:bonus .* has the kind GIFT/,
  ],
  [
    'a refund that debits',
    'update ledger_entries set amount = -4 where id = :refund',
    /:refund .* has the kind REFUND/,
  ],
  [
    'an adjustment with a source',
    'update ledger_entries set source_entry_id = :spend where id = :bonus',
    /:bonus .* has the kind ADJUSTMENT/,
  ],
  [
    'a refund of nothing',
    'update ledger_entries set source_entry_id = null where id = :refund',
    /Refund :refund .* no spend/,
  ],
  [
    'a refund of an adjustment',
    'update ledger_entries set source_entry_id = :bonus where id = :refund',
    /Refund :refund .* no spend/,
  ],
  [
    "a refund of another user's spend",
    'update ledger_entries set source_entry_id = :foreignSpend where id = :refund',
    /Refund :refund .* no spend/,
  ],
  [
    'a refund in another currency',
    "update ledger_entries set currency = 'GEMS' where id = :refund",
    /Refund :refund .* no spend/,
  ],
  [
    'refunds that exceed their spend',
    "update ledger_entries set kind = 'REFUND', source_entry_id = :spend where id = :bonus",
    /Spend :spend .* took 10, but 11 has/,
  ],
  [
    'a transfer with no credit',
    'delete from ledger_entries where id = :credit',
    /Transfer :debit .* sent 7 .* has 0 worth 0/,
  ],
  [
    'a transfer that does not sum to zero',
    'update ledger_entries set amount = 8 where id = :credit',
    /Transfer :debit .* has 1 worth 8/,
  ],
  [
    'a transfer credited twice',
    "update ledger_entries set kind = 'TRANSFER', source_entry_id = :debit where id = :bonus",
    /Transfer :debit .* has 2 worth 14/,
  ],
  [
    'a transfer with no debit',
    "update ledger_entries set kind = 'SPEND' where id = :debit",
    /Transfer :credit .* no debit/,
  ],
  [
    'a credit from nowhere',
    "update ledger_entries set kind = 'TRANSFER' where id = :bonus",
    /Transfer :bonus .* no debit/,
  ],
  [
    'a transfer across currencies',
    "update ledger_entries set currency = 'GEMS' where id = :credit",
    /Transfer :credit .* no debit/,
  ],
  [
    'a transfer to oneself',
    'update ledger_entries set user_id = :user, sequence = 99 where id = :credit',
    /Transfer :credit .* no debit/,
  ],
  ['an order with no items', 'delete from order_items where order_id = :placed', /Order :placed .* no items/],
  [
    'an item that was not paid for',
    'update order_items set quantity = 2 where order_id = :placed',
    /Order :placed .* worth 60 POINTS, but the user paid 30/,
  ],
  [
    'an item in another currency',
    "update order_items set currency = 'GEMS' where order_id = :placed",
    /Order :placed .* worth 30 GEMS, but the user paid 0/,
  ],
  [
    'an order that another user paid for',
    'update orders set user_id = :other where id = :placed',
    /Order :placed .* paid 0/,
  ],
  [
    'two orders on one spend',
    'update order_items set spend_entry_id = :placedSpend where order_id = :cancelled',
    /Spend :placedSpend .* pays for 2 orders/,
  ],
  [
    'a cancelled order with no refund',
    "update orders set status = 'CANCELLED' where id = :placed",
    /Order :placed .* is CANCELLED, .* 0 refunds/,
  ],
  [
    'a refunded order that stands',
    "update orders set status = 'PLACED' where id = :cancelled",
    /Order :cancelled .* is PLACED, .* 1 refunds/,
  ],
  [
    'an order refunded twice',
    'update ledger_entries set source_entry_id = :cancelledSpend where id = :refund',
    /Order :cancelled .* 2 refunds worth 34/,
  ],
  [
    'an order refunded in part',
    'update ledger_entries set amount = 29 where source_entry_id = :cancelledSpend',
    /Order :cancelled .* spend of 30 has 1 refunds worth 29/,
  ],
];

describe.each(DATABASES)('verify on %s', (kind) => {
  const server = useServer(kind);
  const shop = new Shop(server);
  const TABLES = ['ledger_entries', 'orders', 'order_items'];
  let books: Record<string, string>;
  let sound: Json[][];

  beforeAll(async () => {
    const [{ id: user }, { id: other }] = [await shop.userWith(100), await shop.userWith(100)];
    const products = [await shop.product(), await shop.product({ price: 20 })];
    const spend = (await shop.spend(user, 10)).entry.id;
    const refund = (await shop.refund(spend, { amount: 4 })).entry.id;
    const bonus = (await shop.adjust(user, 7)).entry.id;
    const foreignSpend = (await shop.spend(other, 10)).entry.id;
    const { debit, credit } = await shop.transfer(user, other, 7);
    const placed = (await shop.order(user, products)).order.id;
    const cancelled = (await shop.order(user, products)).order.id;
    await shop.cancelOrder(cancelled);
    const spendOf = async (id: string) =>
      (await server.service.ask(`{ order(id: "${id}") { entries { id } } }`)).order.entries[0].id;
    books = {
      user,
      other,
      spend,
      refund,
      bonus,
      foreignSpend,
      placed,
      cancelled,
      debit: debit.id,
      credit: credit.id,
    };
    Object.assign(books, { placedSpend: await spendOf(placed), cancelledSpend: await spendOf(cancelled) });
    sound = await Promise.all(TABLES.map((table) => server.select(`select * from ${table} order by id`)));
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
    await server.execute(sql.replace(/:(\w+)/g, (_, name) => `'${books[name]}'`));
    const expected = new RegExp(finding.source.replace(/:(\w+)/g, (_, name) => books[name]));
    expect(await server.differences()).toContainEqual(expect.stringMatching(expected));
  });
});
