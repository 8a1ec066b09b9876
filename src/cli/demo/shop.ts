import { type Past, SUPPORT } from './past';

const PRODUCTS = [
  {
    name: 'Sticker pack',
    category: 'Merchandise',
    price: 150,
    stock: 0,
    description: 'Twelve vinyl stickers.',
  },
  {
    name: 'Canvas tote bag',
    category: 'Merchandise',
    price: 1200,
    stock: 25,
    description: 'Organic cotton.',
  },
  { name: 'Golden frame', category: 'Digital', price: 20, currency: 'GEMS', description: 'For your avatar.' },
  { name: 'Cinema ticket', category: 'Vouchers', price: 900, stock: 40, description: 'Any 2D screening.' },
  {
    name: 'Coffee voucher',
    category: 'Vouchers',
    price: 400,
    stock: 120,
    description: 'One drink of any size.',
  },
] as const;

/** Each product's id, by its name. */
export type Shelf = Record<(typeof PRODUCTS)[number]['name'], string>;

export async function openShop({ services: { catalog } }: Past): Promise<Shelf> {
  const categoryIds = new Map<string, string | null>();
  for (const name of new Set(PRODUCTS.map((product) => product.category))) {
    categoryIds.set(name, (await catalog.createCategory(SUPPORT, { name })).categoryId);
  }
  const shelf: Partial<Shelf> = {};
  for (const { category, ...details } of PRODUCTS) {
    const categoryId = categoryIds.get(category);
    const { productId } = await catalog.createProduct(SUPPORT, {
      currency: 'POINTS',
      ...details,
      categoryId,
    });
    shelf[details.name] = productId ?? undefined;
  }
  return shelf as Shelf;
}
