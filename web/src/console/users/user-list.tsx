import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatAmount } from '../../format/amounts';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { type Column, Lines } from '../table';
import { UserLink } from './links';

const UserRow = graphql(`
  fragment UserRow on User {
    id
    name
    email
    status
    wallets {
      id
      currency
      balance
    }
  }
`);

const UsersQuery = graphql(
  `
    query Users($search: String, $after: String) {
      users(filter: { search: $search }, after: $after) {
        nodes {
          ...UserRow
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [UserRow],
);

const COLUMNS: Column<ResultOf<typeof UserRow>>[] = [
  {
    title: 'User',
    cell: ({ id, name }) => <Lines main={<UserLink id={id} name={name} />} note={name && id} />,
  },
  { title: 'Email', cell: ({ email }) => email && <bdi>{email}</bdi> },
  { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
  {
    title: 'Balance',
    numeric: true,
    cell: ({ wallets }) =>
      wallets.map(({ balance, currency }) => formatAmount(balance, currency)).join(' · '),
  },
];

/** The users that a search finds, or else all of them, newest first. */
export function UserList({ search }: { search?: string }): ReactNode {
  const query = useQuery(UsersQuery, { variables: { search }, fetchPolicy: 'cache-and-network' });
  return (
    <section className="card">
      <PagedTable
        label="Users"
        query={query}
        list={({ users }) => users}
        columns={COLUMNS}
        empty="No users yet. A first grant creates one."
      />
    </section>
  );
}
