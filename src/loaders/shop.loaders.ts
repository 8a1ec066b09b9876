import type DataLoader from 'dataloader';
import { LedgerEntry } from '../entities/wallet/ledger-entry.entity';
import { Category } from '../entities/shop/category.entity';
import { Order, OrderItem } from '../entities/shop/order.entity';
import { Product } from '../entities/shop/product.entity';
import { categoryListing, productListing, type ProductScope } from '../repositories/shop/catalog.repository';
import type { CategoryCache, ReadThrough } from '../repositories/shop/category-cache';
import { orderListing, type OrderScope } from '../repositories/shop/order.repository';
import { type Refunded, sumRefunds } from '../repositories/wallet/refund.repository';
import { itemLoader } from './keyed.loader';
import type { ListLoader, ListPage, PageArguments } from './list.loader';
import type { LoaderSet } from './loader-set';

export class ShopLoaders {
  constructor(private readonly set: LoaderSet) {}

  get product(): DataLoader<string, Product | null> {
    return this.set.byId(Product);
  }

  get order(): DataLoader<string, Order | null> {
    return this.set.byId(Order);
  }

  get itemsOfOrder(): DataLoader<string, OrderItem[]> {
    return this.set.byParent(OrderItem, 'order_id', (item) => item.orderId);
  }

  get itemsOfSpend(): DataLoader<string, OrderItem[]> {
    return this.set.byParent(OrderItem, 'spend_entry_id', (item) => item.spendEntryId);
  }

  /** A transfer's credit, by its debit; or the refund of an order's spend. Any other spend may have too many. */
  get entriesOfSource(): DataLoader<string, LedgerEntry[]> {
    return this.set.byParent(LedgerEntry, 'source_entry_id', (entry) => entry.sourceEntryId);
  }

  get refundedOfSpend(): DataLoader<string, Refunded | null> {
    const { set } = this;
    return set.once('refunded', () =>
      itemLoader(
        (ids) => sumRefunds(set.session, ids),
        (row) => row.spendEntryId,
      ),
    );
  }

  /** From the primary: a price or a stock that lags would be acted on. */
  get products(): ListLoader<Product, ProductScope> {
    return this.set.list(productListing);
  }

  get ordersOfUser(): ListLoader<Order, OrderScope> {
    return this.set.list(orderListing);
  }

  get allOrders(): ListLoader<Order, OrderScope> {
    return this.set.list(orderListing, 'replica');
  }

  category(id: string, cache: CategoryCache | undefined): Promise<Category | null> {
    return this.through(cache)(`id ${id}`, () => this.set.byId(Category).load(id));
  }

  categories({ first, after }: PageArguments, cache: CategoryCache | undefined): ListPage<Category> {
    const through = this.through(cache);
    const page = this.set.list(categoryListing).page({}, { first, after });
    return {
      ...page,
      load: () => through(`page ${first} ${after ?? ''}`, () => page.load()),
      count: () => through('count', () => page.count()),
    };
  }

  /** Opened once, before the first category is read: these loaders remember rows too, and could refill it with old ones. */
  private through(cache: CategoryCache | undefined): ReadThrough {
    return this.set.once('category cache', () => cache?.open() ?? ((_key, load) => load()));
  }
}
