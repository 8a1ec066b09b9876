import { Entity, Index } from '@mikro-orm/core';
import { newId } from '../../domain/ids';
import { Audited, type Stamp } from '../audited';
import { Amount, IdOf, Integer, Text, Time } from '../columns';
import { LedgerEntry } from '../wallet/ledger-entry.entity';
import { User } from '../user.entity';
import { Product } from './product.entity';

export enum OrderStatus {
  PLACED = 'PLACED',
  CANCELLED = 'CANCELLED',
}

@Entity({ tableName: 'orders' })
@Index({ name: 'orders_user', properties: ['userId', 'id'] }) // A user's orders.
@Index({ name: 'orders_status', properties: ['status', 'id'] }) // The operators' list.
export class Order extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @IdOf(() => User, 'user_id') userId: string;
  @Text(16) status: OrderStatus = OrderStatus.PLACED;
  @Time({ nullable: true }) cancelledAt: Date | null = null;
  @Text(500, { nullable: true }) cancelReason: string | null = null;
  @Integer({ version: true }) version!: number;

  constructor(userId: string, stamp: Stamp) {
    super(stamp);
    this.userId = userId;
  }

  cancel(reason: string | null, stamp: Stamp): void {
    this.status = OrderStatus.CANCELLED;
    this.cancelledAt = stamp.at;
    this.cancelReason = reason;
    this.touch(stamp);
  }
}

/** One product of an order, with the name and price that it was sold under. */
@Entity({ tableName: 'order_items' })
@Index({ name: 'order_items_order', properties: ['orderId'] }) // An order's items.
@Index({ name: 'order_items_entry', properties: ['spendEntryId'] }) // A ledger entry's order.
@Index({ name: 'order_items_product', properties: ['productId'] }) // The foreign key.
export class OrderItem extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @IdOf(() => Order, 'order_id') orderId: string;
  @IdOf(() => Product, 'product_id') productId: string;
  /** The entry that paid for it, and for the order's other items in its currency. */
  @IdOf(() => LedgerEntry, 'spend_entry_id') spendEntryId: string;
  @Text(200) name: string;
  @Amount() price: number;
  @Text(16) currency: string;
  @Integer() quantity: number;
  /** What cancelling gives back: nothing, if the product was unlimited when it was sold. */
  @Integer() stockTaken: number;

  constructor(order: Order, product: Product, quantity: number, spendEntryId: string, stamp: Stamp) {
    super(stamp);
    this.orderId = order.id;
    this.productId = product.id;
    this.spendEntryId = spendEntryId;
    this.name = product.name;
    this.price = product.price;
    this.currency = product.currency;
    this.quantity = quantity;
    this.stockTaken = product.stock === null ? 0 : quantity;
  }
}
