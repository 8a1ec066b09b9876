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
      held
      available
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
        <p className="muted">
          <bdi>{email}</bdi>
        </p>
        <p className="muted">
          <bdi>{phone}</bdi>
        </p>
      </div>
      <dl>
        {wallets.map(({ currency, balance, held, available, claimableAmount }) => (
          <div key={currency}>
            <dt>{formatCode(currency)}</dt>
            <dd>
              <output aria-label={formatCode(currency)}>{formatNumber(balance)}</output>
            </dd>
            {held > 0 && (
              <dd>
                <small>
                  {formatNumber(held)} held, {formatNumber(available)} available
                </small>
              </dd>
            )}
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
