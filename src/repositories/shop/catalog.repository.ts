import type { Session, Transaction } from '../../db/session';
import { Category } from '../../entities/shop/category.entity';
import { Product } from '../../entities/shop/product.entity';
import { BY_ID, type Listing } from '../listing';

export interface ProductScope {
  categoryId?: string | null;
  inStock?: boolean | null;
}

export const categoryListing: Listing<Category, object> = {
  entity: Category,
  table: 'categories',
  sorting: BY_ID,
  where: () => ({ deletedAt: null }),
};

export const productListing: Listing<Product, ProductScope> = {
  entity: Product,
  table: 'products',
  sorting: BY_ID,
  where: ({ categoryId, inStock }) => ({
    deletedAt: null,
    ...(categoryId != null && { categoryId }),
    ...(inStock != null && (inStock ? { $or: [{ stock: null }, { stock: { $gt: 0 } }] } : { stock: 0 })),
  }),
  index: ({ categoryId }) => (categoryId == null ? undefined : 'products_category'),
};

/**
 * Keeps the category from being deleted, as empty, while a product enters it; false if it is gone. This writes the row,
 * because a lock alone would not reach another Galera node. The version stays, so no admin's edit goes stale.
 */
export async function enterCategory(tx: Transaction, id: string): Promise<boolean> {
  const sql = 'update categories set arrivals = arrivals + 1 where id = ? and deleted_at is null';
  return (await tx.execute(sql, [id])) === 1;
}

export async function hasProducts(session: Session, categoryId: string): Promise<boolean> {
  return (await session.em.findOne(Product, { categoryId, deletedAt: null }, { fields: ['id'] })) !== null;
}
