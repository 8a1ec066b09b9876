import { CategoryResolver } from './category.resolver';
import { EntryTrailResolver } from './entry-trail.resolver';
import { OrderItemResolver, OrderResolver, UserOrdersResolver } from './order.resolver';
import { ProductResolver } from './product.resolver';
import { SpendingResolver } from './spending.resolver';

export const shopResolvers = [
  SpendingResolver,
  EntryTrailResolver,
  CategoryResolver,
  ProductResolver,
  OrderResolver,
  OrderItemResolver,
  UserOrdersResolver,
];
