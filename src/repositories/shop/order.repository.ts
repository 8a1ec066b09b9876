import type { Session } from '../../db/session';
import { Order, OrderItem, type OrderStatus } from '../../entities/shop/order.entity';
import { BY_ID, type Listing } from '../listing';

export interface OrderScope {
  userId?: string | null;
  status?: OrderStatus | null;
}

export const orderListing: Listing<Order, OrderScope> = {
  entity: Order,
  table: 'orders',
  sorting: BY_ID,
  where: ({ userId, status }) => ({ ...(userId != null && { userId }), ...(status && { status }) }),
  index({ userId, status }) {
    if (userId != null) return 'orders_user';
    return status ? 'orders_status' : undefined;
  },
};

export function findOrder(session: Session, id: string): Promise<Order | null> {
  return session.em.findOne(Order, id);
}

export function findOrderItems(session: Session, orderId: string): Promise<OrderItem[]> {
  return session.em.find(OrderItem, { orderId }, { orderBy: { id: 'asc' } });
}

/** One of the items that the entry paid for, if it paid for an order. */
export function findItemPaidBy(session: Session, spendEntryId: string): Promise<OrderItem | null> {
  return session.em.findOne(OrderItem, { spendEntryId });
}
