import { useQuery } from '@apollo/client/react';
import { Fragment, type ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { Loaded } from '../../ui/loaded';
import { Notice } from '../../ui/notice';
import { ReadOnly, useIsReadOnly } from '../console-context';
import { Expiring } from './expiring';
import { Holds } from './holds';
import { Ledger } from './ledger';
import { Orders } from './orders';
import { Profile, ProfileCard } from './profile-card';
import { Rewards } from './rewards';

// Holds and expiring points get a card only in the wallets that have any.
const AccountQuery = graphql(
  `
    query Account($userId: ID!) {
      user(id: $userId, includeDeleted: true) {
        ...Profile
        uses: wallets {
          id
          currency
          holds(first: 1) {
            nodes {
              id
            }
          }
          expiring(first: 1) {
            nodes {
              amount
            }
          }
        }
      }
    }
  `,
  [Profile],
);

/** All that is known of one user, or `otherwise` if there is no such user. */
export function Account({ userId, otherwise }: { userId: string; otherwise?: ReactNode }): ReactNode {
  const query = useQuery(AccountQuery, { variables: { userId }, fetchPolicy: 'cache-and-network' });
  const readOnly = useIsReadOnly(userId);
  return (
    <Loaded query={query}>
      {({ user }) =>
        user ? (
          <ReadOnly value={readOnly}>
            {readOnly && (
              <Notice tone="accent">This is your own account, so only a colleague can change it.</Notice>
            )}
            <ProfileCard user={user} />
            <Ledger userId={userId} currencies={user.wallets.map(({ currency }) => currency)} />
            {user.uses.map(({ currency, holds, expiring }) => (
              <Fragment key={currency}>
                {holds.nodes.length > 0 && <Holds userId={userId} currency={currency} />}
                {expiring.nodes.length > 0 && <Expiring userId={userId} currency={currency} />}
              </Fragment>
            ))}
            <Orders userId={userId} />
            <Rewards userId={userId} />
          </ReadOnly>
        ) : (
          otherwise
        )
      }
    </Loaded>
  );
}
