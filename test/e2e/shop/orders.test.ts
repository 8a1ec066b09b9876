import { Transaction } from '../../../src/db/session';
import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { changingNothing, codesOf, expectBadInput, FORBIDDEN, NO_SUCH_ID, Shop, times } from './shop';

afterEach(() => jest.restoreAllMocks());

describe.each(DATABASES)('orders on %s', (kind) => {
  const server = useServer(kind);
  const shop = new Shop(server);
  const stockOf = async (product: Json) => (await shop.reread(product)).stock;
  afterEach(async () => expect(await server.differences()).toEqual([]));

  it('takes the stock and one spend for each currency, and gives both back once when cancelled', async () => {
    const user = await shop.userWith(100, 9);
    const mug = await shop.product({ stock: 5 });
    const gem = await shop.product({ name: 'Skin', price: 4, currency: 'GEMS', stock: 2 });
    const pen = await shop.product({ name: 'Pen', price: 3 });
    const state = () => Promise.all([user.balance(), user.balance('GEMS'), ...[mug, gem, pen].map(stockOf)]);

    const { order } = await shop.order(user.id, [pen, [gem, { quantity: 2 }], [mug, { quantity: 3 }]]);
    expect(order).toMatchObject({
      status: 'PLACED',
      items: [
        { name: 'Pen', price: 3, currency: 'POINTS', quantity: 1 },
        { name: 'Skin', price: 4, currency: 'GEMS', quantity: 2 },
        { name: 'Mug', price: 10, currency: 'POINTS', quantity: 3 },
      ],
    });
    expect(await state()).toEqual([67, 1, 2, 0, null]);

    expect((await shop.cancelOrder(order.id, { reason: 'Broken' })).order.status).toBe('CANCELLED');
    expect(await state()).toEqual([100, 9, 5, 2, null]);
    expect(codesOf(await changingNothing(server, () => shop.cancelOrder(order.id)))).toEqual([
      'ALREADY_CANCELLED',
    ]);
    const fields = 'cancelReason cancelledAt totals { currency amount } entries { kind amount order { id } }';
    expect((await user.ask(`{ order(id: "${order.id}") { ${fields} } }`)).order).toEqual({
      cancelReason: 'Broken',
      cancelledAt: expect.any(String),
      totals: [
        { currency: 'POINTS', amount: 33 },
        { currency: 'GEMS', amount: 8 },
      ],
      entries: [-33, -8, 33, 8].map((amount) => ({
        kind: amount < 0 ? 'SPEND' : 'REFUND',
        amount,
        order: { id: order.id },
      })),
    });
  });

  it("does not let a user use up the key of the console's refund, on an order or a claim", async () => {
    const user = await shop.userWith(100);
    const { entry } = await shop.spend(user.id, 40);
    const key = { idempotencyKey: `console:refund:${entry.id}:0` };
    await server.service.grant(user.id, [{ amount: 1 }]);
    await expectBadInput(shop.order(user.id, [await shop.product()], key), 'idempotencyKey');
    await expectBadInput(user.mutate('claimAllRewards', key, '__typename'), 'idempotencyKey');
    expect(await shop.refund(entry.id, key)).toMatchObject({ entry: { balanceAfter: 100 } });
  });

  it('refuses the whole order, naming every item at fault', async () => {
    const user = await shop.userWith(1000);
    const [fine, scarce, dearer, gone] = await Promise.all(times(4, () => shop.product({ stock: 2 })));
    await shop.deleteProduct(gone);

    const payload = await changingNothing(server, () =>
      shop.order(user.id, [
        [fine, { expectedPrice: 10 }],
        [scarce, { quantity: 3 }],
        [dearer, { expectedPrice: 9 }],
        gone,
        { id: NO_SUCH_ID },
        { id: "x'\0" },
      ]),
    );
    expect(payload.order).toBeNull();
    expect(payload.userErrors.map(({ code, field }: Json) => `${code} ${field.join('.')}`)).toEqual([
      'OUT_OF_STOCK input.items.1.quantity',
      'PRICE_CHANGED input.items.2.expectedPrice',
      'NOT_FOUND input.items.3.productId',
      'NOT_FOUND input.items.4.productId',
      'NOT_FOUND input.items.5.productId',
    ]);
  });

  it('takes nothing from a buyer who is short in one currency, or has never been seen', async () => {
    const user = await shop.userWith(100, 9);
    const items = [await shop.product({ stock: 1 }), await shop.product({ currency: 'GEMS', stock: 1 })];
    await changingNothing(server, async () => {
      expect(codesOf(await shop.order(user.id, items))).toEqual(['INSUFFICIENT_BALANCE']);
      expect(codesOf(await shop.order('stranger', [items[0]]))).toEqual(['INSUFFICIENT_BALANCE']);
    });
  });

  it('leaves nothing behind when the order cannot be written after the wallet is debited', async () => {
    const [user, product] = [await shop.userWith(100), await shop.product({ stock: 1 })];
    const { insert } = Transaction.prototype;
    jest.spyOn(Transaction.prototype, 'insert').mockImplementation(async function (
      this: Transaction,
      ...args
    ) {
      if (args[0] !== 'idempotency_keys') return insert.apply(this, args);
      await this.em.flush();
      throw new Error('The disk is full.');
    });
    await changingNothing(server, () =>
      expect(shop.order(user.id, [product])).rejects.toMatchObject({ code: 'INTERNAL_SERVER_ERROR' }),
    );
  });

  it("keeps the product's name and price after it is edited and deleted, and refunds what was paid", async () => {
    const [user, product] = [await shop.userWith(100), await shop.product({ stock: 1 })];
    const { order } = await shop.order(user.id, [product], { idempotencyKey: 'key' });
    const query = `{ order(id: "${order.id}") { items { name price product { name price stock deletedAt } } } }`;
    const item = async () => (await user.ask(query)).order.items[0];

    const edited = (await shop.updateProduct(product, { name: 'Cup', price: 99 })).product;
    expect(await item()).toEqual({
      name: 'Mug',
      price: 10,
      product: { name: 'Cup', price: 99, stock: 0, deletedAt: null },
    });
    await shop.deleteProduct(edited);
    expect(await item()).toMatchObject({
      name: 'Mug',
      price: 10,
      product: { deletedAt: expect.any(String) },
    });
    expect(await shop.order(user.id, [product], { idempotencyKey: 'key' })).toMatchObject({
      order,
      replayed: true,
    });

    await shop.cancelOrder(order.id);
    expect([await user.balance(), (await item()).product.stock]).toEqual([100, 1]);
  });

  it('returns only the stock that an order took, and only to a product that still counts it', async () => {
    const user = await shop.userWith(100);
    const [unlimited, limited] = [await shop.product(), await shop.product({ stock: 3 })];
    const { order } = await shop.order(user.id, [unlimited, limited]);
    await shop.updateProduct(unlimited, { stock: 4 });
    await shop.updateProduct(await shop.reread(limited), { stock: null });

    await shop.cancelOrder(order.id);
    expect([await stockOf(unlimited), await stockOf(limited)]).toEqual([4, null]);
  });

  it('does not cancel an unknown order, or one whose stock would overflow', async () => {
    const [user, product] = [await shop.userWith(100), await shop.product({ stock: 1 })];
    const { order } = await shop.order(user.id, [product]);
    await server.execute('update products set stock = ? where id = ?', [2 ** 31 - 1, product.id]);

    await changingNothing(server, async () => {
      expect(codesOf(await shop.cancelOrder(order.id))).toEqual(['STOCK_LIMIT']);
      for (const id of [NO_SUCH_ID, 'x\0'])
        expect(codesOf(await shop.cancelOrder(id))).toEqual(['NOT_FOUND']);
      await expectBadInput(shop.cancelOrder(order.id, { reason: 'x'.repeat(501) }), 'reason');
    });
  });

  it('takes 100 items, and answers BAD_USER_INPUT to bad quantities, lists and totals', async () => {
    const user = await shop.userWith(1000);
    const products = await Promise.all(times(100, () => shop.product({ stock: 1 })));
    const [[mug], yacht] = [products, await shop.product({ price: 1e12 })];

    await changingNothing(server, async () => {
      for (const quantity of [0, -1, 1.5, 1_000_001, 2 ** 31]) {
        await expectBadInput(shop.order(user.id, [[mug, { quantity }]]), 'quantity');
      }
      await expectBadInput(shop.order(user.id, [[mug, { expectedPrice: 0 }]]), 'expectedPrice');
      for (const items of [
        [],
        [mug, mug],
        [...products, { id: NO_SUCH_ID }],
        [mug, yacht],
        [[yacht, { quantity: 1e6 }]],
      ]) {
        await expectBadInput(shop.order(user.id, items), 'items');
      }
    });
    expect((await shop.order(user.id, products)).order.items).toHaveLength(100);
  });

  it("lets a service order on a user's behalf, and no user on another's", async () => {
    const [user, product] = [await shop.userWith(10), await shop.product()];
    await expect(shop.order(server.user().id, [product], { userId: user.id })).rejects.toMatchObject(
      FORBIDDEN,
    );

    const input = { userId: user.id, items: [{ productId: product.id, quantity: 1 }], idempotencyKey: 'key' };
    expect(await server.service.mutate('placeOrder', input, 'order { createdBy user { id } }')).toEqual({
      order: { createdBy: 'service:backend', user: { id: user.id } },
    });
    await shop.deleteUser(user.id);
    await expect(shop.order(user.id, [product], { idempotencyKey: 'key' })).rejects.toMatchObject(FORBIDDEN);
  });

  it('lists orders newest first, by page and by status', async () => {
    const [user, product] = [await shop.userWith(100), await shop.product()];
    const ids: { id: string }[] = [];
    for (let count = 0; count < 3; count++)
      ids.unshift({ id: (await shop.order(user.id, [product])).order.id });
    await shop.cancelOrder(ids[1].id);
    const list = async (args: string) =>
      (await user.ask(`{ viewer { orders(${args}) { totalCount nodes { id } pageInfo { endCursor } } } }`))
        .viewer.orders;

    const first = await list('first: 2');
    expect(first).toMatchObject({ totalCount: 3, nodes: ids.slice(0, 2) });
    expect((await list(`after: "${first.pageInfo.endCursor}"`)).nodes).toEqual([ids[2]]);
    expect((await list('filter: { status: PLACED }')).nodes).toEqual([ids[0], ids[2]]);
    expect(
      await server.service.ask('{ orders(first: 1, filter: { status: CANCELLED }) { nodes { id } } }'),
    ).toEqual({
      orders: { nodes: [ids[1]] },
    });
  });

  it("reads users' orders, items, products and categories in as many statements for many as for one", async () => {
    const categories = await Promise.all(times(6, () => shop.category()));
    const products = await Promise.all(
      times(12, (index) => shop.product({ categoryId: categories[index % 6].id })),
    );
    const users = await Promise.all(times(11, () => shop.userWith(1000)));
    await shop.order(users[0].id, [products[0]]);
    await Promise.all(
      times(30, (index) =>
        shop.order(users[1 + (index % 10)].id, products.slice(index % 10, (index % 10) + 3)),
      ),
    );
    const query = `query ($ids: [ID!]) { users(filter: { ids: $ids }) { nodes { orders { nodes {
      items { product { category { name } } } } } } } }`;

    for (const [size, items] of [
      [1, 1],
      [11, 91],
    ]) {
      const statements = await server.statementsOf(async () => {
        const data = await server.service.ask(query, { ids: users.slice(0, size).map((user) => user.id) });
        expect(JSON.stringify(data).match(/Kitchen/g)).toHaveLength(items);
      });
      expect(statements).toHaveLength(5);
    }
  });

  it('counts an order as 100 items when a query nests a long list in each', async () => {
    const query =
      '{ viewer { orders(first: 100) { nodes { items { product { category { products(first: 100) { nodes { id } } } } } } } } }';
    expect(await server.user().errorOf(query)).toMatchObject({ code: 'BAD_USER_INPUT', limit: 'cost' });
  });

  it("shows a user nothing of another's, even through a transfer between them", async () => {
    const [user, other] = [await shop.userWith(100), await shop.userWith(100)];
    const { order } = await shop.order(other.id, [await shop.product()]);
    const [sent, received] = [
      await shop.transfer(user.id, other.id, 1),
      await shop.transfer(other.id, user.id, 2),
    ];

    expect(
      await user.ask(`{ order(id: "${order.id}") { id } a: ledgerEntry(id: "${sent.credit.id}") { id }
        b: ledgerEntry(id: "${received.debit.id}") { id } viewer { orders { totalCount } } }`),
    ).toEqual({ order: null, a: null, b: null, viewer: { orders: { totalCount: 0 } } });
    for (const { id } of [sent.debit, received.credit]) {
      const entry = (fields: string) => `{ ledgerEntry(id: "${id}") { ${fields} } }`;
      expect(
        await user.ask(entry('user { id } refundOf { id } refundedAmount order { id } claim { id }')),
      ).toEqual({
        ledgerEntry: {
          user: { id: user.id },
          refundOf: null,
          refundedAmount: null,
          order: null,
          claim: null,
        },
      });
      expect(await user.errorOf(entry('counterparty { id }'))).toMatchObject(FORBIDDEN);
      expect((await server.service.ask(entry('counterparty { id }'))).ledgerEntry.counterparty.id).toBe(
        other.id,
      );
    }
    expect(await other.errorOf(`{ order(id: "${order.id}") { createdBy } }`)).toMatchObject(FORBIDDEN);
  });
});
