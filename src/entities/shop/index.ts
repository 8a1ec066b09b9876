import { Category } from './category.entity';
import { Order, OrderItem } from './order.entity';
import { Product } from './product.entity';

export const shopEntities = [Category, Product, Order, OrderItem];
