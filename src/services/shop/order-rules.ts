import type { Product } from '../../entities/shop/product.entity';
import { badInput, notFound, type Refusal, refusal } from '../../domain/errors';
import { groupBy } from '../../runtime/group-by';
import { amountProblem, check, idListProblem, MAX_AMOUNT } from '../input-rules';

export const MAX_ITEMS = 100;
const MAX_QUANTITY = 1_000_000;

export interface WantedItem {
  productId: string;
  quantity: number;
  expectedPrice?: number | null;
}

/** A wanted item with its product, which is on sale. */
export interface Line extends Pick<Product, 'price' | 'currency'> {
  product: Product;
  quantity: number;
}

export interface Total {
  currency: string;
  amount: number;
}

export function checkItems(items: WantedItem[]): void {
  check(
    'items',
    idListProblem(
      items.map((item) => item.productId),
      MAX_ITEMS,
    ),
  );
  items.forEach(({ quantity, expectedPrice }, index) => {
    if (quantity < 1 || quantity > MAX_QUANTITY) {
      throw badInput(`items[${index}].quantity`, `must be from 1 to ${MAX_QUANTITY}`);
    }
    if (expectedPrice != null) check(`items[${index}].expectedPrice`, amountProblem(expectedPrice));
  });
}

/** Prices the items. Every item at fault gets its own refusal, so that a basket can be put right in one go. */
export function priceItems(items: WantedItem[], products: Product[]): { lines: Line[]; refusals: Refusal[] } {
  const lines: Line[] = [];
  const refusals: Refusal[] = [];
  items.forEach(({ productId, quantity, expectedPrice }, index) => {
    const product = products.find(({ id, deletedAt }) => id === productId && !deletedAt);
    if (!product) {
      refusals.push(notFound('product', 'items', index, 'productId'));
      return;
    }
    const { price, currency, stock } = product;
    lines.push({ product, price, currency, quantity });
    if ((expectedPrice ?? price) !== price) {
      refusals.push(
        refusal('PRICE_CHANGED', `The price is now ${price} ${currency}.`, 'items', index, 'expectedPrice'),
      );
    } else if (!product.canMoveStock(-quantity)) {
      refusals.push(
        refusal(
          'OUT_OF_STOCK',
          `The stock is ${stock}, and this takes ${quantity}.`,
          'items',
          index,
          'quantity',
        ),
      );
    }
  });
  // A sum past 2^53 is rounded, but never to anything near the limit.
  const excess = totalsOf(lines).find(({ amount }) => amount > MAX_AMOUNT);
  if (excess) throw badInput('items', `must cost at most ${MAX_AMOUNT} ${excess.currency} in all`);
  return { lines, refusals };
}

export function totalsOf(lines: Omit<Line, 'product'>[]): Total[] {
  return [...groupBy(lines, (line) => line.currency)].map(([currency, own]) => ({
    currency,
    amount: costOf(own),
  }));
}

export function costOf(lines: Omit<Line, 'product'>[]): number {
  return lines.reduce((sum, { price, quantity }) => sum + price * quantity, 0);
}
