import type DataLoader from 'dataloader';
import { LedgerEntry } from '../entities/wallet/ledger-entry.entity';
import { Category } from '../entities/shop/category.entity';
import { Order, OrderItem } from '../entities/shop/order.entity';
import { Product } from '../entities/shop/product.entity';
import type { Row } from '../entities/row';
import { categoryListing, productListing, type ProductScope } from '../repositories/shop/catalog.repository';
import type { CategoryCache, ReadThrough } from '../repositories/shop/category-cache';
import { orderListing, type OrderScope } from '../repositories/shop/order.repository';
import { type Refunded, sumRefunds } from '../repositories/wallet/refund.repository';
import { ListLoader, type ListPage, listRelation, type PageArguments } from './list.loader';
import type { LoaderSet } from './loader-set';
import { byId, byParent, itemRelation } from './relation';

const productById = byId(Product);
const orderById = byId(Order);
const categoryById = byId(Category);
const itemsOfOrder = byParent(OrderItem, 'orderId');
const itemsOfSpend = byParent(OrderItem, 'spendEntryId');
const entriesOfSource = byParent(LedgerEntry, 'sourceEntryId');
const productList = listRelation(productListing);
const orderList = listRelation(orderListing);
const categoryList = listRelation(categoryListing);
const refundedOfSpend = itemRelation(sumRefunds, (row) => row.spendEntryId);

export class ShopLoaders {
  private opened?: ReadThrough;

  constructor(private readonly set: LoaderSet) {}

  get product(): DataLoader<string, Row<Product> | null> {
    return this.set.of(productById);
  }

  get order(): DataLoader<string, Row<Order> | null> {
    return this.set.of(orderById);
  }

  get itemsOfOrder(): DataLoader<string, Row<OrderItem>[]> {
    return this.set.of(itemsOfOrder);
  }

  get itemsOfSpend(): DataLoader<string, Row<OrderItem>[]> {
    return this.set.of(itemsOfSpend);
  }

  /**
   * The credit of a transfer's debit, or the refund of an order's spend. Not for other spends, which can have any
   * number of refunds.
   */
  get entriesOfSource(): DataLoader<string, Row<LedgerEntry>[]> {
    return this.set.of(entriesOfSource);
  }

  get refundedOfSpend(): DataLoader<string, Refunded | null> {
    return this.set.of(refundedOfSpend);
  }

  /** From the primary: a price or a stock that lags would be acted on. */
  get products(): ListLoader<Product, ProductScope> {
    return new ListLoader(this.set, productList);
  }

  get ordersOfUser(): ListLoader<Order, OrderScope> {
    return new ListLoader(this.set, orderList);
  }

  get allOrders(): ListLoader<Order, OrderScope> {
    return new ListLoader(this.set, orderList, 'replica');
  }

  category(id: string, cache: CategoryCache | undefined): Promise<Row<Category> | null> {
    return this.through(cache)(`id ${id}`, () => this.set.of(categoryById).load(id));
  }

  categories({ first, after }: PageArguments, cache: CategoryCache | undefined): ListPage<Row<Category>> {
    const through = this.through(cache);
    const page = new ListLoader(this.set, categoryList).page({}, { first, after });
    return {
      ...page,
      load: () => through(`page ${first} ${after ?? ''}`, () => page.load()),
      count: () => through('count', () => page.count()),
    };
  }

  /**
   * The cache is opened once, before the request reads its first category. Opened again after an eviction, it could be
   * refilled with the old rows that this request's loaders remember.
   */
  private through(cache: CategoryCache | undefined): ReadThrough {
    return (this.opened ??= cache?.open() ?? ((_key, load) => load()));
  }
}
