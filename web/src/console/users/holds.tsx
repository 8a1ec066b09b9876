import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatAmount } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { formatTime } from '../../format/times';
import { Choice } from '../../ui/choice';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { type Column, Lines } from '../table';
import { RecordLink } from './links';
import { ReleaseButton } from './release-button';

const FILTERS = ['ACTIVE', 'ALL'] as const;

export const HoldRow = graphql(`
  fragment HoldRow on Hold {
    id
    amount
    currency
    description
    status
    expiresAt
    createdAt
    createdBy
    entry {
      id
      amount
    }
  }
`);

const HoldsQuery = graphql(
  `
    query UserHolds($userId: ID!, $currency: String!, $status: HoldStatus, $after: String) {
      user(id: $userId, includeDeleted: true) {
        id
        wallet(currency: $currency) {
          id
          holds(status: $status, first: 5, after: $after) {
            nodes {
              ...HoldRow
            }
            pageInfo {
              hasNextPage
              endCursor
            }
          }
        }
      }
    }
  `,
  [HoldRow],
);

type Hold = ResultOf<typeof HoldRow>;

export const HOLD_COLUMNS: Column<Hold>[] = [
  { title: 'For', cell: ({ id, description }) => <Lines main={description || 'Hold'} id={id} /> },
  { title: 'Amount', numeric: true, cell: ({ amount, currency }) => formatAmount(amount, currency) },
  {
    title: 'Status',
    cell: (hold) => <Lines main={<StatusBadge status={hold.status} />} note={describeEnd(hold)} />,
  },
  {
    title: 'Placed',
    cell: ({ createdAt, createdBy }) => <Lines main={formatTime(createdAt)} note={createdBy} />,
  },
  { title: '', cell: (hold) => hold.status === 'ACTIVE' && <ReleaseButton hold={hold} /> },
];

export function Holds({ userId, currency }: { userId: string; currency: string }): ReactNode {
  const [filter, setFilter] = useState<(typeof FILTERS)[number]>('ACTIVE');
  const variables = { userId, currency, status: filter === 'ALL' ? undefined : filter };
  const query = useQuery(HoldsQuery, { variables, fetchPolicy: 'cache-and-network' });
  const label = `Holds on ${currency.toLowerCase()}`;
  return (
    <section className="card">
      <header>
        <h2>{label}</h2>
        <Choice label={label} options={FILTERS} value={filter} format={formatCode} onChange={setFilter} />
      </header>
      <PagedTable
        label={label}
        query={query}
        list={({ user }) => user?.wallet.holds}
        columns={HOLD_COLUMNS}
        empty="Nothing is held now"
      />
    </section>
  );
}

function describeEnd({ status, entry, currency, expiresAt }: Hold): ReactNode {
  if (entry) return <RecordLink id={entry.id}>Spent {formatAmount(-entry.amount, currency)}</RecordLink>;
  return status !== 'RELEASED' && `${status === 'ACTIVE' ? 'Times' : 'Timed'} out ${formatTime(expiresAt)}`;
}
