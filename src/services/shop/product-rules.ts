import type { Product } from '../../entities/shop/product.entity';
import { badInput, type Refusal, refusal } from '../../domain/errors';
import { amountProblem, check, filledTextProblem, MAX_LENGTH, textProblem } from '../input-rules';

/** Well under what the column holds, which leaves room for cancelled orders to come back. */
const MAX_STOCK = 1e9;
const MAX_DESCRIPTION_LENGTH = 2000;

/** A field left out keeps its value. */
export interface ProductChange {
  name?: string | null;
  description?: string | null;
  price?: number | null;
  stock?: number | null;
  addStock?: number | null;
  categoryId?: string | null;
}

export function checkProductChange({ name, description, price, stock, addStock }: ProductChange): void {
  if (name === null) throw badInput('name', 'cannot be cleared; leave it out to keep it');
  if (price === null) throw badInput('price', 'cannot be cleared; leave it out to keep it');
  check('name', filledTextProblem(name, MAX_LENGTH.name));
  check('description', textProblem(description, MAX_DESCRIPTION_LENGTH));
  if (price !== undefined) check('price', amountProblem(price));
  if (stock != null && (stock < 0 || stock > MAX_STOCK))
    throw badInput('stock', `must be from 0 to ${MAX_STOCK}`);
  if (addStock == null) return;
  if (stock !== undefined) throw badInput('addStock', 'cannot be given together with stock');
  if (addStock === 0 || Math.abs(addStock) > MAX_STOCK) {
    throw badInput('addStock', `must be from -${MAX_STOCK} to ${MAX_STOCK}, and not zero`);
  }
}

/** Why the change cannot be made by someone who saw `version`, if it cannot. */
export function editRefusal(
  product: Product,
  version: number,
  { stock, addStock }: ProductChange,
): Refusal | undefined {
  if (!product.isUneditedSince(version)) return versionConflict('product', product.version);
  if (stock !== undefined && version !== product.version) {
    const message = 'Orders have moved the stock since you read it. Read the product again, or use addStock.';
    return refusal('VERSION_CONFLICT', message, 'version');
  }
  if (addStock == null) return undefined;
  if (product.stock === null) {
    return refusal('STOCK_UNLIMITED', 'This product has no stock to add to. Set stock instead.', 'addStock');
  }
  if (product.stock + addStock < 0) {
    return refusal('OUT_OF_STOCK', `The stock is ${product.stock}, and this takes ${-addStock}.`, 'addStock');
  }
  return addStock > 0 && product.stock + addStock > MAX_STOCK
    ? refusal('STOCK_LIMIT', `This would take the stock past ${MAX_STOCK}.`, 'addStock')
    : undefined;
}

export function versionConflict(what: string, current: number): Refusal {
  const message = `This ${what} has been edited since you read it, and is now at version ${current}. Read it again.`;
  return refusal('VERSION_CONFLICT', message, 'version');
}
