import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatTime } from '../../format/times';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { type Column, Lines } from '../table';
import { CancellableOrder, CancelOrderButton, describeItems, describeTotals } from './cancel-order-button';

export const OrderRow = graphql(
  `
    fragment OrderRow on Order {
      ...CancellableOrder
      createdAt
      createdBy
      cancelReason
    }
  `,
  [CancellableOrder],
);

const OrdersQuery = graphql(
  `
    query UserOrders($userId: ID!, $after: String) {
      user(id: $userId, includeDeleted: true) {
        id
        orders(first: 5, after: $after) {
          nodes {
            ...OrderRow
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [OrderRow],
);

export const ORDER_COLUMNS: Column<ResultOf<typeof OrderRow>>[] = [
  { title: 'Order', cell: (order) => <Lines main={describeItems(order)} id={order.id} /> },
  { title: 'Total', numeric: true, cell: describeTotals },
  {
    title: 'Status',
    cell: ({ status, cancelReason }) => <Lines main={<StatusBadge status={status} />} note={cancelReason} />,
  },
  {
    title: 'Placed',
    cell: ({ createdAt, createdBy }) => <Lines main={formatTime(createdAt)} note={createdBy} />,
  },
  { title: '', cell: (order) => <CancelOrderButton order={order} /> },
];

export function Orders({ userId }: { userId: string }): ReactNode {
  const query = useQuery(OrdersQuery, { variables: { userId }, fetchPolicy: 'cache-and-network' });
  return (
    <section className="card">
      <header>
        <h2>Orders</h2>
      </header>
      <PagedTable
        label="Orders"
        query={query}
        list={({ user }) => user?.orders}
        columns={ORDER_COLUMNS}
        empty="No orders"
      />
    </section>
  );
}
