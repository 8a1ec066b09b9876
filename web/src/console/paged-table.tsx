import type { ComponentProps, ReactNode } from 'react';
import { Loaded } from '../ui/loaded';
import { ShowMore } from '../ui/show-more';
import { type Column, Table } from './table';

interface Props<Data, Row> {
  query: ComponentProps<typeof Loaded<Data>>['query'] & {
    fetchMore: (options: { variables: { after: string } }) => Promise<unknown>;
  };
  /** The connection in the query's data. Its field needs a paging policy in api/cache.ts. */
  list: (data: Data) => { nodes: Row[]; pageInfo: ComponentProps<typeof ShowMore>['pageInfo'] } | undefined;
  label: string;
  columns: Column<Row>[];
  empty: string;
}

/** A connection as a table that grows by a page at a time. */
export function PagedTable<Data, Row extends object>({ query, list, ...table }: Props<Data, Row>): ReactNode {
  return (
    <Loaded query={query}>
      {(data) => {
        const found = list(data);
        if (!found) return null;
        return (
          <>
            <Table
              {...table}
              rows={found.nodes}
              keyOf={(row, index) => ('id' in row ? String(row.id) : index)}
            />
            <ShowMore
              pageInfo={found.pageInfo}
              fetchAfter={(after) => query.fetchMore({ variables: { after } })}
            />
          </>
        );
      }}
    </Loaded>
  );
}
