import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatNumber } from '../../format/amounts';
import { PagedTable } from '../paged-table';
import { AddCategoryButton, DeleteCategoryButton, RenameCategoryButton } from './category-buttons';

const CategoriesQuery = graphql(`
  query Categories($after: String) {
    categories(after: $after) {
      nodes {
        id
        version
        name
        products {
          totalCount
        }
      }
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

export function Categories(): ReactNode {
  const query = useQuery(CategoriesQuery, { fetchPolicy: 'cache-and-network' });
  return (
    <section className="card">
      <header>
        <h2>Categories</h2>
        <AddCategoryButton />
      </header>
      <PagedTable
        label="Categories"
        query={query}
        list={({ categories }) => categories}
        empty="No categories yet"
        columns={[
          { title: 'Category', cell: ({ name }) => <bdi>{name}</bdi> },
          { title: 'Products', numeric: true, cell: ({ products }) => formatNumber(products.totalCount) },
          {
            title: '',
            cell: (category) => (
              <>
                <RenameCategoryButton category={category} />
                <DeleteCategoryButton category={category} />
              </>
            ),
          },
        ]}
      />
    </section>
  );
}
