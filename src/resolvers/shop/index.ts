import { CategoryResolver } from './category.resolver';
import { EntryTrailResolver } from '../wallet/entry-trail.resolver';
import { OrderItemResolver, OrderResolver, UserOrdersResolver } from './order.resolver';
import { ProductResolver } from './product.resolver';
import { SpendingResolver } from '../wallet/spending.resolver';

export const shopResolvers = [
  SpendingResolver,
  EntryTrailResolver,
  CategoryResolver,
  ProductResolver,
  OrderResolver,
  OrderItemResolver,
  UserOrdersResolver,
];
