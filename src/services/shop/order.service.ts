import { type Actor, canActFor } from '../../domain/actor';
import type { Stamp } from '../../entities/audited';
import { Order, OrderItem, OrderStatus } from '../../entities/shop/order.entity';
import { Product, STOCK_CEILING } from '../../entities/shop/product.entity';
import { forbidden, notFound, refusal } from '../../domain/errors';
import { groupBy } from '../../runtime/group-by';
import { isId } from '../../domain/ids';
import type { Account } from '../../repositories/wallet/account.repository';
import { add, lockByIds } from '../../repositories/entity.repository';
import { findOrder, findOrderItems } from '../../repositories/shop/order.repository';
import type { Core } from '../core';
import { keyedRequest } from '../idempotency';
import { check, MAX_LENGTH, textProblem, userIdProblem } from '../input-rules';
import { payerOf, refused, type Report, singleWrite } from '../single-write';
import {
  checkItems,
  costOf,
  type Line,
  priceItems,
  type Total,
  totalsOf,
  type WantedItem,
} from './order-rules';
import type { Ledger } from '../wallet/ledger';
import { postRefund, postSpend } from '../wallet/postings';
import { balanceRefusal } from '../wallet/balance-rules';

export interface OrderAnswer {
  orderId: string;
  /** Only of a cancellation. */
  lapsed?: Total[];
}

/** Locks are always taken in this order: the user, then the products by id. The user's lock covers their orders. */
export class OrderService {
  constructor(private readonly core: Core) {}

  place(
    actor: Actor,
    input: { items: WantedItem[]; idempotencyKey: string; userId?: string | null },
  ): Promise<Report<OrderAnswer>> {
    const { items, idempotencyKey } = input;
    const userId = input.userId ?? actor.id;
    if (!canActFor(actor, userId))
      throw forbidden("Ordering on another user's behalf needs the service role.");
    check('userId', userIdProblem(userId));
    checkItems(items);
    const key = keyedRequest(userId, idempotencyKey, [
      'placeOrder',
      items.map(({ productId, quantity, expectedPrice = null }) => [productId, quantity, expectedPrice]),
    ]);

    return singleWrite(this.core, { actor, userId, key }, async ({ tx, ledger, accounts, stamp }) => {
      const account = payerOf(accounts, userId);
      const products = await lockByIds(tx, Product, items.map((item) => item.productId).filter(isId));
      const { lines, refusals } = priceItems(items, products);
      if (refusals.length > 0) return refusals;
      const shortfalls = totalsOf(lines).flatMap(
        ({ currency, amount }) => balanceRefusal(account, currency, -amount, 'items') ?? [],
      );
      return shortfalls.length > 0 ? shortfalls : () => writeOrder(ledger, account, lines, stamp);
    });
  }

  async cancel(
    actor: Actor,
    { id, reason = null }: { id: string; reason?: string | null },
  ): Promise<Report<OrderAnswer>> {
    check('reason', textProblem(reason, MAX_LENGTH.note));
    const found = isId(id) ? await findOrder(this.core.db.read(), id) : null;
    if (!found) return refused(notFound('order', 'id'));
    const { userId } = found;

    return singleWrite(this.core, { actor, userId }, async ({ tx, ledger, accounts, stamp }) => {
      const account = accounts.get(userId) as Account;
      const order = (await findOrder(tx, id)) as Order;
      if (order.status === OrderStatus.CANCELLED) {
        return [refusal('ALREADY_CANCELLED', 'This order has already been cancelled.', 'id')];
      }
      const items = await findOrderItems(tx, id);
      const taken = new Map(
        items.filter((item) => item.stockTaken > 0).map((item) => [item.productId, item.stockTaken]),
      );
      const products = await lockByIds(tx, Product, [...taken.keys()]);
      const returns = products.map((product) => ({ product, count: taken.get(product.id) ?? 0 }));

      const refusals = totalsOf(items).flatMap(
        ({ currency, amount }) => balanceRefusal(account, currency, amount, 'id') ?? [],
      );
      if (returns.some(({ product, count }) => !product.canMoveStock(count))) {
        refusals.push(
          refusal('STOCK_LIMIT', `This would take a product's stock past ${STOCK_CEILING}.`, 'id'),
        );
      }
      if (refusals.length > 0) return refusals;

      return async () => {
        order.cancel(reason, stamp);
        for (const { product, count } of returns) product.moveStock(count, stamp);
        const lapses: Total[] = [];
        for (const [spendEntryId, paid] of groupBy(items, (item) => item.spendEntryId)) {
          const [{ currency }] = paid as [OrderItem];
          const amount = costOf(paid);
          const { lapsed } = await postRefund(
            ledger,
            { account, currency, amount, description: reason, stamp },
            { spendEntryId, unrefunded: amount, orderId: id },
          );
          if (lapsed > 0) lapses.push({ currency, amount: lapsed });
        }
        return { orderId: id, lapsed: lapses };
      };
    });
  }
}

async function writeOrder(
  ledger: Ledger,
  account: Account,
  lines: Line[],
  stamp: Stamp,
): Promise<OrderAnswer> {
  const { tx } = ledger;
  const order = add(tx, new Order(account.userId, stamp));
  const spendIds = new Map<string, string>();
  for (const { currency, amount } of totalsOf(lines)) {
    spendIds.set(currency, await postSpend(ledger, { account, currency, amount, stamp }, order.id));
  }
  for (const { product, currency, quantity } of lines) {
    add(tx, new OrderItem(order, product, quantity, spendIds.get(currency) as string, stamp));
    product.moveStock(-quantity, stamp);
  }
  return { orderId: order.id };
}
