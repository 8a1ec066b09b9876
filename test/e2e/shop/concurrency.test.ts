import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { codesOf, Shop, tally, times, useTwin } from './shop';

describe.each(DATABASES)('concurrent spending through two servers on %s', (kind) => {
  const server = useServer(kind);
  const twin = useTwin(server);
  const shop = new Shop(server);
  const at = (index: number) => (index % 2 ? new Shop(twin) : shop);
  const atOnce = <Result>(count: number, send: (shop: Shop, index: number) => Promise<Result>) =>
    Promise.all(times(count, (index) => send(at(index), index)));

  // A retry would hide a deadlock or a missing lock from the caller, until the retries ran out.
  const retries = async () => {
    const counts = [server, twin].flatMap((each) =>
      ['deadlock', 'version', 'duplicate'].map((cause) =>
        each.metric('claimbox_transaction_retries_total', { cause }),
      ),
    );
    return (await Promise.all(counts)).reduce((a, b) => a + b);
  };
  let before: number;
  beforeEach(async () => void (before = await retries()));
  afterEach(async () => {
    expect(await server.differences()).toEqual([]);
    expect(await retries()).toBe(before);
  });

  it('sells a stock of 10 to exactly 10 of 100 buyers', async () => {
    const product = await shop.product({ stock: 10 });
    const buyers = await atOnce(100, (each) => each.userWith(10));
    const payloads = await atOnce(100, (each, index) => each.order(buyers[index].id, [product]));

    expect(tally(payloads)).toEqual({ OK: 10, OUT_OF_STOCK: 90 });
    expect((await shop.reread(product)).stock).toBe(0);
    expect(await server.select('select id from order_items where product_id = ?', [product.id])).toHaveLength(
      10,
    );
    expect(await Promise.all(buyers.map((buyer) => buyer.balance()))).toEqual(
      payloads.map(({ order }) => (order ? 0 : 10)),
    );
  });

  it('never takes a balance below zero, by spends, transfers, orders and adjustments together', async () => {
    const [user, other, product] = [await shop.userWith(105), await shop.userWith(0), await shop.product()];
    const debits = [
      (each: Shop) => each.spend(user.id, 10),
      (each: Shop) => each.transfer(user.id, other.id, 10),
      (each: Shop) => each.order(user.id, [product]),
      (each: Shop) => each.adjust(user.id, -10),
    ];
    const payloads = await atOnce(40, (each, index) => debits[(index >> 1) % 4](each));

    expect(tally(payloads)).toEqual({ OK: 10, INSUFFICIENT_BALANCE: 30 });
    expect(await user.balance()).toBe(5);
  });

  it('conserves points through orders for [A, B] and [B, A], opposite transfers, claims and spends', async () => {
    const users = await atOnce(6, (each) => each.userWith(1000));
    const [a, b] = [
      await shop.product({ price: 3, stock: 100 }),
      await shop.product({ price: 4, stock: 100 }),
    ];
    const rewards = await Promise.all(
      users.map(({ id }) =>
        server.service.grant(
          id,
          times(6, () => 5),
        ),
      ),
    );

    const payloads = await atOnce(36, async (each, index) => {
      const [own, round] = [index % 6, Math.floor(index / 6)];
      const user = users[own];
      const [claim, ...others] = await Promise.all([
        user.claim([rewards[own][round]]),
        each.transfer(user.id, users[own ^ 1].id, 1 + (own % 2)),
        each.order(user.id, own % 2 ? [a, b] : [b, a]),
        each.spend(user.id, 2),
      ]);
      expect(claim.status).toBe('SUCCESS');
      return others;
    });

    expect(tally(payloads.flat())).toEqual({ OK: 108 });
    expect(await Promise.all(users.map((user) => user.balance()))).toEqual(
      times(6, (own) => 1000 + 6 * (5 - 7 - 2 + (own % 2 ? -1 : 1))),
    );
    expect([(await shop.reread(a)).stock, (await shop.reread(b)).stock]).toEqual([64, 64]);
  });

  it('returns a spend once to two refunds, and no more than it to many partial ones', async () => {
    const user = await shop.userWith(100);
    for (let round = 0; round < 5; round++) {
      const { entry } = await shop.spend(user.id, 100);
      expect(tally(await atOnce(2, (each) => each.refund(entry.id)))).toEqual({
        OK: 1,
        REFUND_EXCEEDS_SPEND: 1,
      });
    }
    const { entry } = await shop.spend(user.id, 100);
    const payloads = await atOnce(10, (each) => each.refund(entry.id, { amount: 30 }));
    expect([tally(payloads), await user.balance()]).toEqual([{ OK: 3, REFUND_EXCEEDS_SPEND: 7 }, 90]);
  });

  it('places an order once for a key sent twice, and cancels it once when asked twice', async () => {
    const [user, product] = [await shop.userWith(100), await shop.product({ stock: 5 })];
    for (let round = 0; round < 5; round++) {
      const placed = await atOnce(2, (each) =>
        each.order(user.id, [product], { idempotencyKey: `key-${round}` }),
      );
      expect(placed.map(({ replayed }) => replayed).sort()).toEqual([false, true]);
      expect(placed[0].order).toEqual(placed[1].order);
      expect(tally(await atOnce(2, (each) => each.cancelOrder(placed[0].order.id)))).toEqual({
        OK: 1,
        ALREADY_CANCELLED: 1,
      });
    }
    expect([await user.balance(), (await shop.reread(product)).stock]).toEqual([100, 5]);
  });

  it('takes one of ten edits to the same version, and loses none of the sales beside them', async () => {
    const product = await shop.product({ stock: 20 });
    const buyers = await atOnce(10, (each) => each.userWith(10));
    const [sales, edits] = await Promise.all([
      atOnce(10, (each, index) => each.order(buyers[index].id, [product])),
      atOnce(10, (each) => each.updateProduct(product, { addStock: 100 })),
    ]);
    expect([tally(sales), tally(edits)]).toEqual([{ OK: 10 }, { OK: 1, VERSION_CONFLICT: 9 }]);
    expect((await shop.reread(product)).stock).toBe(110);
  });

  it('either deletes a category or puts a product into it, never both', async () => {
    for (let round = 0; round < 10; round++) {
      const category = await shop.category();
      const payloads = await Promise.all([
        at(round).deleteCategory(category),
        at(round + 1).createProduct({ categoryId: category.id }),
      ]);
      expect([['NOT_FOUND'], ['CATEGORY_NOT_EMPTY']]).toContainEqual(payloads.flatMap(codesOf));
    }
  });

  it('lets verify find nothing wrong while points move', async () => {
    const users = await atOnce(4, (each) => each.userWith(1000));
    const product = await shop.product({ stock: 100 });
    let passes = 0;
    const traffic = atOnce(4, async (each, own) => {
      do {
        await each.transfer(users[own].id, users[own ^ 1].id, 1);
        await each.refund((await each.spend(users[own].id, 5)).entry.id);
        await each.cancelOrder((await each.order(users[own].id, [product])).order.id);
      } while (passes < 10);
    });
    const found = [];
    for (; passes < 10; passes++) found.push(...(await server.differences()));
    await traffic;
    expect(found).toEqual([]);
  });
});
