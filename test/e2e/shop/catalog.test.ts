import { Session } from '../../../src/db/session';
import { CATEGORY_CACHE_MS } from '../../../src/repositories/shop/category-cache';
import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { changingNothing, codesOf, expectBadInput, NO_SUCH_ID, Shop } from './shop';

afterEach(() => jest.restoreAllMocks());

describe.each(DATABASES)('the catalogue on %s', (kind) => {
  const server = useServer(kind);
  const shop = new Shop(server);
  const refusalOf = async (work: () => Promise<unknown>) =>
    codesOf(await changingNothing(server, work)).join();
  const sell = async (product: Json) => (await shop.order((await shop.userWith(100)).id, [product])).order;
  beforeAll(() => server.freeze());

  describe('a product', () => {
    it('keeps the fields that an edit leaves out, and clears those set to null', async () => {
      const category = await shop.category();
      const details = {
        name: "Kim's 머그 ?",
        description: '<b>Big</b>',
        price: 1e12,
        currency: 'GEMS',
        stock: 0,
      };
      const product = await shop.product({ ...details, categoryId: category.id });
      expect(product).toEqual({ ...details, id: product.id, version: 1, category: { id: category.id } });

      const repriced = (await shop.updateProduct(product, { price: 5 })).product;
      expect(repriced).toEqual({ ...product, price: 5, version: 2 });
      const cleared = await shop.updateProduct(repriced, {
        description: null,
        stock: null,
        categoryId: null,
      });
      expect(cleared.product).toEqual({
        ...repriced,
        description: null,
        stock: null,
        category: null,
        version: 3,
      });
    });

    it('is browsed by category and stock, and leaves the shop but not the database when deleted', async () => {
      const { id: categoryId } = await shop.category();
      const soldOut = await shop.product({ name: 'Sold out', categoryId, stock: 0 });
      await shop.product({ name: 'Limited', categoryId, stock: 1 });
      await shop.product({ name: 'Unlimited', categoryId });
      await shop.product({ name: 'Elsewhere', stock: 1 });
      const names = async (inStock?: boolean) => {
        const query = 'query ($filter: ProductFilter) { products(filter: $filter) { nodes { name } } }';
        const { products } = await server.user().ask(query, { filter: { categoryId, inStock } });
        return products.nodes.map((node: Json) => node.name).join();
      };
      expect([await names(), await names(true), await names(false)]).toEqual([
        'Unlimited,Limited,Sold out',
        'Unlimited,Limited',
        'Sold out',
      ]);

      const deleted = (await shop.deleteProduct(soldOut)).product;
      expect([await names(), await shop.reread(soldOut)]).toEqual(['Unlimited,Limited', null]);
      const { category } = await server
        .user()
        .ask(`{ category(id: "${categoryId}") { products { totalCount } } }`);
      expect(category.products.totalCount).toBe(2);
      expect(await server.select('select updated_by from products where id = ?', [soldOut.id])).toEqual([
        { updated_by: 'admin:operator' },
      ]);
      expect(await refusalOf(() => shop.updateProduct(deleted, { name: 'Back' }))).toBe('NOT_FOUND');
      expect(await refusalOf(() => shop.deleteProduct(deleted))).toBe('NOT_FOUND');
    });

    it('answers VERSION_CONFLICT to an edit or a delete that has not seen the last edit', async () => {
      const product = await shop.product({ stock: 1 });
      await shop.updateProduct(product, { addStock: 5 });

      for (const seen of [product, { ...product, version: 3 }]) {
        expect(await refusalOf(() => shop.updateProduct(seen, { name: 'Stale' }))).toBe('VERSION_CONFLICT');
        expect(await refusalOf(() => shop.updateProduct(seen, { addStock: 5 }))).toBe('VERSION_CONFLICT');
        expect(await refusalOf(() => shop.deleteProduct(seen))).toBe('VERSION_CONFLICT');
      }
    });

    it('never lets a new stock overwrite a sale or a cancellation that the admin has not seen', async () => {
      const product = await shop.product({ stock: 5 });
      const order = await sell(product);
      for (const stock of [5, 20, null]) {
        expect(await refusalOf(() => shop.updateProduct(product, { stock }))).toBe('VERSION_CONFLICT');
      }
      const afterSale = await shop.reread(product);
      await shop.cancelOrder(order.id);
      expect(await refusalOf(() => shop.updateProduct(afterSale, { stock: 20 }))).toBe('VERSION_CONFLICT');
      expect((await shop.updateProduct(await shop.reread(product), { stock: 20 })).product.stock).toBe(20);
    });

    it('can be repriced and restocked while it sells, keeping the sales', async () => {
      const product = await shop.product({ stock: 5 });
      await sell(product);
      const repriced = (await shop.updateProduct(product, { price: 12 })).product;
      expect(repriced).toMatchObject({ price: 12, stock: 4 });
      await sell(product);
      expect((await shop.updateProduct(repriced, { addStock: 10 })).product.stock).toBe(13);
    });

    it('refuses a restock that leaves the range, and a category that does not exist', async () => {
      const [limited, unlimited] = [await shop.product({ stock: 2 }), await shop.product()];
      expect(await refusalOf(() => shop.updateProduct(limited, { addStock: -3 }))).toBe('OUT_OF_STOCK');
      expect(await refusalOf(() => shop.updateProduct(limited, { addStock: 1e9 }))).toBe('STOCK_LIMIT');
      expect(await refusalOf(() => shop.updateProduct(unlimited, { addStock: 1 }))).toBe('STOCK_UNLIMITED');
      for (const categoryId of [NO_SUCH_ID, 'x\0']) {
        expect(await refusalOf(() => shop.createProduct({ categoryId }))).toBe('NOT_FOUND');
        expect(await refusalOf(() => shop.updateProduct(limited, { name: 'New', categoryId }))).toBe(
          'NOT_FOUND',
        );
      }
    });

    it('answers BAD_USER_INPUT, naming the field, to bad details', async () => {
      const product = await shop.product({ stock: 1 });
      const bad = {
        name: [' ', 'x'.repeat(201), null],
        description: ['x'.repeat(2001), '\0'],
        price: [0, -1, 1e12 + 1, null],
        stock: [-1, 1e9 + 1, 2 ** 31],
      };
      await changingNothing(server, async () => {
        for (const [field, values] of Object.entries(bad)) {
          for (const value of values) {
            await expectBadInput(shop.createProduct({ [field]: value }), field);
            await expectBadInput(shop.updateProduct(product, { [field]: value }), field);
          }
        }
        await expectBadInput(shop.createProduct({ currency: 'GOLD' }), 'currency');
        await expectBadInput(shop.updateProduct(product, { addStock: 0 }), 'addStock');
        await expectBadInput(shop.updateProduct(product, { addStock: 1, stock: 1 }), 'addStock');
        await expectBadInput(shop.category(' '), 'name');
      });
    });
  });

  describe('a category', () => {
    /** Its name by id, in the list and through a product, if the category is the newest. */
    async function namesOf(
      category: Json,
      product: Json,
      client: Pick<typeof server.admin, 'ask'> = server.service,
    ) {
      const data =
        await client.ask(`{ category(id: "${category.id}") { name } categories(first: 1) { nodes { name } }
        product(id: "${product.id}") { category { name } } }`);
      return [data.category.name, data.categories.nodes[0].name, data.product.category.name].join();
    }

    async function stocked() {
      const category = await shop.category('Old');
      return [category, await shop.product({ categoryId: category.id, stock: 5 })];
    }

    it('refuses a stale edit, and is deleted only when empty', async () => {
      const [category, product] = await stocked();
      const renamed = (await shop.renameCategory(category, 'New')).category;
      expect(renamed).toEqual({ id: category.id, name: 'New', version: 2 });
      expect(await refusalOf(() => shop.renameCategory(category, 'Stale'))).toBe('VERSION_CONFLICT');
      expect(await refusalOf(() => shop.deleteCategory(category))).toBe('VERSION_CONFLICT');
      expect(await refusalOf(() => shop.deleteCategory(renamed))).toBe('CATEGORY_NOT_EMPTY');

      await shop.deleteProduct(product);
      const deleted = (await shop.deleteCategory(renamed)).category;
      expect(await refusalOf(() => shop.renameCategory(deleted, 'Back'))).toBe('NOT_FOUND');
      expect(await refusalOf(() => shop.createProduct({ categoryId: category.id }))).toBe('NOT_FOUND');
    });

    it("is read from the cache, while its products' price and stock never are", async () => {
      const [category, product] = await stocked();
      const query = `{ categories(first: 1) { totalCount nodes { products { nodes { price stock category { name } } } } } }`;
      await server.service.ask(query);
      await sell(product);
      await shop.updateProduct(product, { price: 11 });

      const statements = await server.statementsOf(async () => {
        expect((await server.service.ask(query)).categories.nodes[0].products.nodes).toEqual([
          { price: 11, stock: 4, category: { name: category.name } },
        ]);
      });
      expect(statements).toEqual([expect.stringContaining('from products')]);
    });

    it('shows a rename, a creation and a deletion at once', async () => {
      const [category, product] = await stocked();
      expect(await namesOf(category, product)).toBe('Old,Old,Old');
      await shop.renameCategory(category, 'New');
      expect(await namesOf(category, product)).toBe('New,New,New');

      const newest = await shop.category('Newest');
      expect(await namesOf(newest, product)).toBe('Newest,Newest,New');
      await shop.deleteCategory(newest);
      expect(await namesOf(category, product)).toBe('New,New,New');
      expect(await server.service.ask(`{ category(id: "${newest.id}") { id } }`)).toEqual({ category: null });
    });

    it("shows another process's edit to an admin at once, and to others when the cache runs out", async () => {
      const [category, product] = await stocked();
      await namesOf(category, product);
      await server.execute("update categories set name = 'New' where id = ?", [category.id]);

      server.advance(CATEGORY_CACHE_MS - 1);
      expect(await namesOf(category, product)).toBe('Old,Old,Old');
      expect(await namesOf(category, product, server.admin)).toBe('New,New,New');
      server.advance(1);
      expect(await namesOf(category, product)).toBe('New,New,New');
    });

    it('does not keep the old name that a slow read brings back after a rename', async () => {
      const [category, product] = await stocked();
      const { select } = Session.prototype;
      const spy = jest.spyOn(Session.prototype, 'select').mockImplementation(async function (
        this: Session,
        ...args
      ) {
        const rows = await select.apply(this, args);
        if (args[0].includes('from categories')) {
          spy.mockRestore();
          await shop.renameCategory(category, 'New');
        }
        return rows;
      });

      // The request meets the category again, through its product, after the rename.
      const slow = `{ category(id: "${category.id}") { name products { nodes { category { name } } } } }`;
      expect((await server.service.ask(slow)).category.name).toBe('Old');
      expect(await namesOf(category, product)).toBe('New,New,New');
    });
  });
});
