import { CategoryResolver } from './category.resolver';
import { OrderItemResolver, OrderResolver, UserOrdersResolver } from './order.resolver';
import { ProductResolver } from './product.resolver';

export const shopResolvers = [
  CategoryResolver,
  ProductResolver,
  OrderResolver,
  OrderItemResolver,
  UserOrdersResolver,
];
