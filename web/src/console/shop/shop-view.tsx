import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatAmount, formatNumber } from '../../format/amounts';
import { Loaded } from '../../ui/loaded';
import { ShowMore } from '../../ui/show-more';
import { type Column, Lines, Table } from '../table';
import { ViewHeader } from '../view-header';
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
      <ViewHeader title="Shop" about="What users can buy with their balance.">
        <AddProductButton />
      </ViewHeader>
      <Loaded query={query}>
        {({ products }) => (
          <section className="card">
            <Table
              label="Products"
              columns={COLUMNS}
              rows={products.nodes}
              keyOf={({ id }) => id}
              empty="No products yet"
            />
            <ShowMore
              pageInfo={products.pageInfo}
              fetchAfter={(after) => query.fetchMore({ variables: { after } })}
            />
          </section>
        )}
      </Loaded>
    </>
  );
}
