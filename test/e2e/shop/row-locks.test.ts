import { EntityManager } from '@mikro-orm/mysql';
import { mysqlDialect } from '../../../src/db/mysql';
import { holdLock, MYSQL_ONLY } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { codesOf, Shop, useTwin } from './shop';

afterEach(() => jest.restoreAllMocks());

(MYSQL_ONLY.length > 0 ? describe : describe.skip)('row locks on MySQL', () => {
  const server = useServer('MySQL');
  const [shop, rival] = [new Shop(server), new Shop(useTwin(server))];
  afterEach(async () => expect(await server.differences()).toEqual([]));

  it('gives up on a product that stays locked, charging nothing, while others still sell', async () => {
    const [user, other] = [await shop.userWith(10), await shop.userWith(10)];
    const [held, free] = [await shop.product({ stock: 1 }), await shop.product({ stock: 1 })];
    const key = { idempotencyKey: 'key' };
    const release = await holdLock(
      server.env.DATABASE_URL,
      'select 1 from products where id = ? for update',
      [held.id],
    );
    try {
      const [refused, sold] = await Promise.allSettled([
        shop.order(user.id, [held], key),
        shop.order(other.id, [free]),
      ]);
      expect(refused).toMatchObject({ reason: { code: 'UNAVAILABLE' } });
      expect(sold).toMatchObject({ value: { order: { status: 'PLACED' } } });
      expect(await user.balance()).toBe(10);
    } finally {
      await release();
    }
    expect(await shop.order(user.id, [held], key)).toMatchObject({ replayed: false, userErrors: [] });
  });

  // Between Galera nodes, only the rows that both transactions write keep them apart.
  describe('that do not reach the other server', () => {
    beforeEach(() => {
      for (const clause of ['forUpdate', 'forUpdateNoWait'] as const)
        jest.replaceProperty(mysqlDialect, clause, '');
    });

    /** The payload of `request`, when `overtake` commits after its reads and before its first write. */
    async function overtaken<Payload>(request: () => Promise<Payload>, overtake: () => Promise<unknown>) {
      const { execute } = EntityManager.prototype;
      const spy = jest.spyOn(EntityManager.prototype, 'execute').mockImplementation(async function (
        this: EntityManager,
        ...args
      ) {
        if (/^(insert|update|delete)/.test(String(args[0]))) {
          spy.mockRestore();
          expect(codesOf(await overtake())).toEqual([]);
        }
        return execute.apply(this, args);
      });
      return request();
    }

    it('still sell the last item once', async () => {
      const [user, other, product] = [
        await shop.userWith(10),
        await shop.userWith(10),
        await shop.product({ stock: 1 }),
      ];
      const payload = await overtaken(
        () => shop.order(user.id, [product]),
        () => rival.order(other.id, [product]),
      );
      expect([codesOf(payload), await user.balance()]).toEqual([['OUT_OF_STOCK'], 10]);
    });

    it('still spend a balance once', async () => {
      const { id } = await shop.userWith(10);
      const payload = await overtaken(
        () => shop.spend(id, 10),
        () => rival.spend(id, 10),
      );
      expect(codesOf(payload)).toEqual(['INSUFFICIENT_BALANCE']);
    });

    it('still refund a spend once', async () => {
      const { id } = (await shop.spend((await shop.userWith(10)).id, 10)).entry;
      const payload = await overtaken(
        () => shop.refund(id),
        () => rival.refund(id),
      );
      expect(codesOf(payload)).toEqual(['REFUND_EXCEEDS_SPEND']);
    });

    it('still cancel an order once', async () => {
      const { id } = (await shop.order((await shop.userWith(10)).id, [await shop.product()])).order;
      const payload = await overtaken(
        () => shop.cancelOrder(id),
        () => rival.cancelOrder(id),
      );
      expect(codesOf(payload)).toEqual(['ALREADY_CANCELLED']);
    });

    it('still credit two transfers to one new wallet', async () => {
      const [one, two, to] = [await shop.userWith(10), await shop.userWith(10), await shop.userWith(0)];
      const { credit } = await overtaken(
        () => shop.transfer(one.id, to.id, 1),
        () => rival.transfer(two.id, to.id, 2),
      );
      expect(credit).toMatchObject({ sequence: 2, balanceAfter: 3 });
    });

    it('still keep a sale from being overwritten by a new stock', async () => {
      const [user, product, category] = [
        await shop.userWith(10),
        await shop.product({ stock: 5 }),
        await shop.category(),
      ];
      const payload = await overtaken(
        () => shop.updateProduct(product, { stock: 9, categoryId: category.id }),
        () => rival.order(user.id, [product]),
      );
      expect([codesOf(payload), (await shop.reread(product)).stock]).toEqual([['VERSION_CONFLICT'], 4]);
    });

    it('still keep a product out of a category that is being deleted', async () => {
      const category = await shop.category();
      const payload = await overtaken(
        () => shop.createProduct({ categoryId: category.id }),
        () => rival.deleteCategory(category),
      );
      expect(codesOf(payload)).toEqual(['NOT_FOUND']);
    });
  });
});
