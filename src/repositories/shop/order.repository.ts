import { Order, type OrderStatus } from '../../entities/shop/order.entity';
import { allOf, ifGiven } from '../condition';
import { BY_ID, type Listing } from '../listing';

export interface OrderScope {
  userId?: string | null;
  status?: OrderStatus | null;
}

export const orderListing: Listing<Order, OrderScope> = {
  entity: Order,
  table: 'orders',
  sorting: BY_ID,
  where: ({ userId, status }) => allOf(ifGiven('user_id = ?', userId), ifGiven('status = ?', status)),
  index({ userId, status }) {
    if (userId != null) return 'orders_user';
    return status ? 'orders_status' : undefined;
  },
};
