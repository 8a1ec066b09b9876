import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { CurrencyField, Field, MAX_AMOUNT, SelectField } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import type { Product } from './product';

const MAX_STOCK = 1e9;

const CategoriesQuery = graphql(`
  query CategoryChoices {
    categories(first: 100) {
      nodes {
        id
        name
      }
    }
  }
`);

/** The fields of a new product, or of an edit to `product`. */
export function ProductFields({ product }: { product?: Product }): ReactNode {
  const { data } = useQuery(CategoriesQuery, { fetchPolicy: 'cache-and-network' });
  // The product's own is listed from the start, so that saving before the others arrive cannot clear it.
  const own = product?.category;
  const categories = [
    ...(own ? [own] : []),
    ...(data?.categories.nodes.filter(({ id }) => id !== own?.id) ?? []),
  ];
  return (
    <>
      <Field label="Name" name="name" required maxLength={200} defaultValue={product?.name} />
      <div className="field">
        <label htmlFor="description">Description</label>
        <textarea
          id="description"
          name="description"
          rows={2}
          maxLength={2000}
          defaultValue={product?.description ?? ''}
        />
      </div>
      <div className="pair">
        <Field
          label="Price"
          name="price"
          type="number"
          required
          min={1}
          max={MAX_AMOUNT}
          defaultValue={product?.price}
        />
        {!product && <CurrencyField />}
      </div>
      <div className="pair">
        <Field
          label="Stock"
          name="stock"
          type="number"
          min={0}
          max={MAX_STOCK}
          defaultValue={product?.stock ?? ''}
          hint="Blank for unlimited."
        />
        <SelectField label="Category" name="categoryId" defaultValue={own?.id}>
          <option value="">None</option>
          {categories.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </SelectField>
      </div>
    </>
  );
}

type Details = Pick<Product, 'name' | 'description' | 'price' | 'stock'> & { categoryId: string | null };

export function readProduct(values: FormValues): Details {
  return {
    name: values.text('name'),
    description: values.optionalText('description'),
    price: values.number('price'),
    stock: values.optionalNumber('stock'),
    categoryId: values.optionalText('categoryId'),
  };
}
