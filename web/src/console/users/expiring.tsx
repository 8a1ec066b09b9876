import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatAmount } from '../../format/amounts';
import { formatTime } from '../../format/times';
import { PagedTable } from '../paged-table';

const ExpiringQuery = graphql(`
  query UserExpiring($userId: ID!, $currency: String!, $after: String) {
    user(id: $userId, includeDeleted: true) {
      id
      wallet(currency: $currency) {
        id
        expiring(first: 5, after: $after) {
          nodes {
            amount
            expiresAt
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  }
`);

export function Expiring({ userId, currency }: { userId: string; currency: string }): ReactNode {
  const query = useQuery(ExpiringQuery, {
    variables: { userId, currency },
    fetchPolicy: 'cache-and-network',
  });
  const label = `Expiring ${currency.toLowerCase()}`;
  return (
    <section className="card">
      <header>
        <h2>{label}</h2>
        <small>Those that expire soonest are spent first.</small>
      </header>
      <PagedTable
        label={label}
        query={query}
        list={({ user }) => user?.wallet.expiring}
        empty="Nothing is due to expire"
        columns={[
          { title: 'Expires', cell: ({ expiresAt }) => formatTime(expiresAt) },
          { title: 'Amount', numeric: true, cell: ({ amount }) => formatAmount(amount, currency) },
        ]}
      />
    </section>
  );
}
