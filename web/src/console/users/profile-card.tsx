import type { ReactNode } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatNumber } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { useConsole } from '../console-context';
import { StatusBadge } from '../status-badge';
import { AdjustButton } from './adjust-button';
import { GrantButton } from './grant-button';

export const Profile = graphql(`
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

export function ProfileCard({ user }: { user: ResultOf<typeof Profile> }): ReactNode {
  const { id, name, email, phone, status, deletedAt, wallets } = user;
  const mayGrant = useConsole().dailyLimits?.length !== 0;
  return (
    <section className="card profile" aria-label="Profile">
      <div>
        <h2>
          <bdi>{name || id}</bdi> <StatusBadge status={deletedAt ? 'DELETED' : status} />
        </h2>
        <p className="muted">
          Id <bdi className="user-id">{id}</bdi>
        </p>
        <bdi className="muted">{[email, phone].filter(Boolean).join(' · ')}</bdi>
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
      {!deletedAt && mayGrant && (
        <div className="actions">
          <AdjustButton userId={id} />
          <GrantButton userId={id} />
        </div>
      )}
    </section>
  );
}
