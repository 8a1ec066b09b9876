import { CategoryPayloadResolver, CategoryResolver } from './category.resolver';
import { OrderItemResolver, OrderPayloadResolver, OrderResolver, UserOrdersResolver } from './order.resolver';
import { ProductPayloadResolver, ProductResolver } from './product.resolver';

export const shopResolvers = [
  CategoryResolver,
  CategoryPayloadResolver,
  ProductResolver,
  ProductPayloadResolver,
  OrderResolver,
  OrderItemResolver,
  OrderPayloadResolver,
  UserOrdersResolver,
];
