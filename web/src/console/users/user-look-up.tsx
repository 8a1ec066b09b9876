import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatNumber } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { Empty, Loaded } from '../../ui/loaded';
import { StatusBadge } from '../status-badge';
import { AdjustButton } from './adjust-button';
import { GrantButton } from './grant-button';
import { UserLedger } from './user-ledger';
import { UserRewards } from './user-rewards';

const Profile = graphql(`
  fragment Profile on User {
    id
    name
    email
    phone
    status
    deletedAt
    wallets {
      id
      currency
      balance
      claimableAmount
    }
  }
`);

const LookUpQuery = graphql(
  `
    query LookUp($id: ID!, $email: String!, $mayBeEmail: Boolean!) {
      user(id: $id, includeDeleted: true) {
        ...Profile
      }
      users(filter: { email: $email }, first: 1) @include(if: $mayBeEmail) {
        nodes {
          ...Profile
        }
      }
    }
  `,
  [Profile],
);

/** An id can look like an email address, and then the id wins. */
export function UserLookUp({ term }: { term: string }): ReactNode {
  const variables = { id: term, email: term, mayBeEmail: term.includes('@') };
  const query = useQuery(LookUpQuery, { variables, fetchPolicy: 'cache-and-network' });
  return (
    <Loaded query={query}>
      {(data) => {
        const user = data.user ?? data.users?.nodes[0];
        if (user) return <Account key={user.id} user={user} />;
        return (
          <section className="card">
            <Empty title="No such user">
              An id must match exactly. An email address may be in any letter case.
            </Empty>
          </section>
        );
      }}
    </Loaded>
  );
}

function Account({ user }: { user: ResultOf<typeof Profile> }): ReactNode {
  const { id, name, email, phone, status, deletedAt, wallets } = user;
  return (
    <>
      <section className="card profile" aria-label="Profile">
        <div>
          <h2>
            <bdi>{name || id}</bdi> <StatusBadge status={deletedAt ? 'DELETED' : status} />
          </h2>
          <bdi className="muted">{[id, email, phone].filter(Boolean).join(' · ')}</bdi>
        </div>
        <dl>
          {wallets.map(({ currency, balance, claimableAmount }) => (
            <div key={currency}>
              <dt>{formatCode(currency)}</dt>
              <dd>
                <output aria-label={formatCode(currency)}>{formatNumber(balance)}</output>
              </dd>
              <dd>
                <small>{formatNumber(claimableAmount)} unclaimed</small>
              </dd>
            </div>
          ))}
        </dl>
        {!deletedAt && (
          <div className="actions">
            <AdjustButton userId={id} />
            <GrantButton userId={id} />
          </div>
        )}
      </section>
      <UserLedger userId={id} />
      <UserRewards userId={id} />
    </>
  );
}
