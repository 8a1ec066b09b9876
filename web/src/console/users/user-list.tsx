import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatAmount } from '../../format/amounts';
import { Loaded } from '../../ui/loaded';
import { ShowMore } from '../../ui/show-more';
import { linkTo } from '../route';
import { StatusBadge } from '../status-badge';
import { Lines, Table } from '../table';

const UsersQuery = graphql(`
  query Users($after: String) {
    users(after: $after) {
      nodes {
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
      pageInfo {
        hasNextPage
        endCursor
      }
    }
  }
`);

export function UserList(): ReactNode {
  const query = useQuery(UsersQuery, { fetchPolicy: 'cache-and-network' });
  return (
    <Loaded query={query}>
      {({ users }) => (
        <section className="card">
          <Table
            label="Users"
            rows={users.nodes}
            keyOf={({ id }) => id}
            empty="No users yet. A first grant creates one."
            columns={[
              {
                title: 'User',
                cell: ({ id, name }) => (
                  <Lines
                    main={<a href={linkTo({ view: 'users', user: id })}>{name || id}</a>}
                    note={name && id}
                  />
                ),
              },
              { title: 'Email', cell: ({ email }) => email && <bdi>{email}</bdi> },
              { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
              {
                title: 'Balance',
                numeric: true,
                cell: ({ wallets }) =>
                  wallets.map(({ balance, currency }) => formatAmount(balance, currency)).join(' · '),
              },
            ]}
          />
          <ShowMore
            pageInfo={users.pageInfo}
            fetchAfter={(after) => query.fetchMore({ variables: { after } })}
          />
        </section>
      )}
    </Loaded>
  );
}
