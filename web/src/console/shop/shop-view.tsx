import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatAmount, formatNumber } from '../../format/amounts';
import { PagedTable } from '../paged-table';
import { type Column, Lines } from '../table';
import { ViewHeader } from '../view-header';
import { Categories } from './categories';
import { Product } from './product';
import { AddProductButton, DeleteProductButton, EditProductButton } from './product-buttons';

const ProductsQuery = graphql(
  `
    query Products($after: String) {
      products(after: $after) {
        nodes {
          ...Product
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [Product],
);

const COLUMNS: Column<Product>[] = [
  { title: 'Product', cell: ({ name, description }) => <Lines main={name} note={description} /> },
  { title: 'Category', cell: ({ category }) => category && <bdi>{category.name}</bdi> },
  { title: 'Price', numeric: true, cell: ({ price, currency }) => formatAmount(price, currency) },
  {
    title: 'Stock',
    numeric: true,
    cell: ({ stock }) =>
      stock === null ? (
        'Unlimited'
      ) : stock > 0 ? (
        formatNumber(stock)
      ) : (
        <span className="badge warn">Sold out</span>
      ),
  },
  {
    title: '',
    cell: (product) => (
      <>
        <EditProductButton product={product} />
        <DeleteProductButton product={product} />
      </>
    ),
  },
];

export function ShopView(): ReactNode {
  const query = useQuery(ProductsQuery, { fetchPolicy: 'cache-and-network' });
  return (
    <>
      <ViewHeader title="Shop" about="What users can buy with their balance." />
      <section className="card">
        <header>
          <h2>Products</h2>
          <AddProductButton />
        </header>
        <PagedTable
          label="Products"
          query={query}
          list={({ products }) => products}
          columns={COLUMNS}
          empty="No products yet"
        />
      </section>
      <Categories />
    </>
  );
}
