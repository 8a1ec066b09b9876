import { Check, Entity, Index } from '@mikro-orm/core';
import { newId } from '../../domain/ids';
import { Audited, type Stamp } from '../audited';
import { Amount, IdOf, Integer, Text } from '../columns';
import { Category } from './category.entity';

/** The largest GraphQL Int. */
export const STOCK_CEILING = 2 ** 31 - 1;

export interface ProductDetails {
  name: string;
  price: number;
  currency: string;
  description?: string | null;
  stock?: number | null;
  categoryId?: string | null;
}

@Entity({ tableName: 'products' })
@Index({ name: 'products_category', properties: ['categoryId', 'id'] }) // Browsing a category.
@Check({ name: 'products_stock_range', expression: 'stock >= 0' })
export class Product extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @Text(200) name: string;
  @Text(2000, { nullable: true }) description: string | null;
  @Amount() price: number;
  @Text(16) currency: string;
  /** Null is unlimited. */
  @Integer({ nullable: true }) stock: number | null;
  @IdOf(() => Category, 'category_id', { nullable: true }) categoryId: string | null;
  /** Rises with every write, a sale's included, so it also guards the stock where row locks do not reach. */
  @Integer({ version: true }) version!: number;
  /** The version after an admin's last edit. Later versions come from orders, which change only the stock. */
  @Integer({ default: 1 }) editedVersion: number = 1;

  constructor(details: ProductDetails, stamp: Stamp) {
    super(stamp);
    this.name = details.name;
    this.description = details.description ?? null;
    this.price = details.price;
    this.currency = details.currency;
    this.stock = details.stock ?? null;
    this.categoryId = details.categoryId ?? null;
  }

  /** Whether someone who saw this version has seen every edit. Orders may have moved the stock since. */
  isUneditedSince(version: number): boolean {
    return version >= this.editedVersion && version <= this.version;
  }

  markEdited(stamp: Stamp): void {
    this.editedVersion = this.version + 1;
    this.touch(stamp);
  }

  /** Whether the stock would stay in range. An unlimited one always does. */
  canMoveStock(change: number): boolean {
    return this.stock === null || (this.stock + change >= 0 && this.stock + change <= STOCK_CEILING);
  }

  moveStock(change: number, stamp: Stamp): void {
    if (this.stock === null) return;
    this.stock += change;
    this.touch(stamp);
  }
}
