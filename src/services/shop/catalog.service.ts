import { type Actor, hasRole, Role } from '../../domain/actor';
import type { Transaction } from '../../db/session';
import { Category } from '../../entities/shop/category.entity';
import { Product, type ProductDetails } from '../../entities/shop/product.entity';
import { notFound, type Refusal, refusal } from '../../domain/errors';
import { isId } from '../../domain/ids';
import { add, lockByIds } from '../../repositories/entity.repository';
import { enterCategory, hasProducts } from '../../repositories/shop/catalog.repository';
import { CategoryCache } from '../../repositories/shop/category-cache';
import { type Core, stampOf } from '../core';
import { check, currencyProblem, filledTextProblem, MAX_LENGTH } from '../input-rules';
import { checkProductChange, editRefusal, type ProductChange, versionConflict } from './product-rules';

/** A row, and the version of it that the admin saw. */
interface Seen {
  id: string;
  version: number;
}

export interface CategoryReport {
  categoryId: string | null;
  userErrors: Refusal[];
}

export interface ProductReport {
  productId: string | null;
  userErrors: Refusal[];
}

export class CatalogService {
  private readonly cache: CategoryCache;

  constructor(private readonly core: Core) {
    this.cache = new CategoryCache(core.clock);
  }

  /** An admin reads past the cache: another process may have made the version that their edit must carry. */
  cacheFor(actor: Actor): CategoryCache | undefined {
    return hasRole(actor, Role.Admin) ? undefined : this.cache;
  }

  createCategory(actor: Actor, { name }: { name: string }): Promise<CategoryReport> {
    check('name', filledTextProblem(name, MAX_LENGTH.name));
    return this.writeCategory((tx) => add(tx, new Category(name, stampOf(actor, this.core.clock))));
  }

  updateCategory(actor: Actor, { id, version, name }: Seen & { name: string }): Promise<CategoryReport> {
    check('name', filledTextProblem(name, MAX_LENGTH.name));
    return this.writeCategory(async (tx) => {
      const category = await lockLive(tx, Category, id);
      if (!category) return notFound('category', 'id');
      if (category.version !== version) return versionConflict('category', category.version);
      category.name = name;
      category.touch(stampOf(actor, this.core.clock));
      return category;
    });
  }

  deleteCategory(actor: Actor, { id, version }: Seen): Promise<CategoryReport> {
    return this.writeCategory(async (tx) => {
      const category = await lockLive(tx, Category, id);
      if (!category) return notFound('category', 'id');
      if (category.version !== version) return versionConflict('category', category.version);
      if (await hasProducts(tx, id)) {
        return refusal('CATEGORY_NOT_EMPTY', "Move or delete this category's products first.", 'id');
      }
      category.touch(stampOf(actor, this.core.clock));
      category.deletedAt = category.updatedAt;
      return category;
    });
  }

  createProduct(actor: Actor, details: ProductDetails): Promise<ProductReport> {
    checkProductChange(details);
    check('currency', currencyProblem(details.currency, this.core.config.CURRENCIES));
    return this.writeProduct(
      async (tx) =>
        (await categoryRefusal(tx, details.categoryId)) ??
        add(tx, new Product(details, stampOf(actor, this.core.clock))),
    );
  }

  updateProduct(actor: Actor, { id, version, ...change }: Seen & ProductChange): Promise<ProductReport> {
    checkProductChange(change);
    const { name, description, price, stock, addStock, categoryId } = change;
    return this.writeProduct(async (tx) => {
      const product = await lockLive(tx, Product, id);
      if (!product) return notFound('product', 'id');
      const problem = editRefusal(product, version, change) ?? (await categoryRefusal(tx, categoryId));
      if (problem) return problem;

      const stamp = stampOf(actor, this.core.clock);
      if (name != null) product.name = name;
      if (description !== undefined) product.description = description;
      if (price != null) product.price = price;
      if (stock !== undefined) product.stock = stock;
      if (addStock != null) product.moveStock(addStock, stamp);
      if (categoryId !== undefined) product.categoryId = categoryId;
      product.markEdited(stamp);
      return product;
    });
  }

  deleteProduct(actor: Actor, { id, version }: Seen): Promise<ProductReport> {
    return this.writeProduct(async (tx) => {
      const product = await lockLive(tx, Product, id);
      if (!product) return notFound('product', 'id');
      if (!product.isUneditedSince(version)) return versionConflict('product', product.version);
      product.markEdited(stampOf(actor, this.core.clock));
      product.deletedAt = product.updatedAt;
      return product;
    });
  }

  private async writeCategory(
    work: (tx: Transaction) => Category | Promise<Category | Refusal>,
  ): Promise<CategoryReport> {
    try {
      const result = await this.core.db.transaction(async (tx) => work(tx));
      return result instanceof Category
        ? { categoryId: result.id, userErrors: [] }
        : { categoryId: null, userErrors: [result] };
    } finally {
      // After a failure too: a commit that was not confirmed may have been applied.
      this.cache.evict();
    }
  }

  private async writeProduct(work: (tx: Transaction) => Promise<Product | Refusal>): Promise<ProductReport> {
    const result = await this.core.db.transaction(work);
    return result instanceof Product
      ? { productId: result.id, userErrors: [] }
      : { productId: null, userErrors: [result] };
  }
}

async function lockLive<Item extends Category | Product>(
  tx: Transaction,
  entity: new (...args: never[]) => Item,
  id: string,
): Promise<Item | undefined> {
  const [item] = await lockByIds<Item>(tx, entity, [id].filter(isId));
  return item?.deletedAt ? undefined : item;
}

/** Comes after every other refusal, because it writes when it finds none. */
async function categoryRefusal(tx: Transaction, id: string | null | undefined): Promise<Refusal | undefined> {
  const entered = id == null || (isId(id) && (await enterCategory(tx, id)));
  return entered ? undefined : notFound('category', 'categoryId');
}
