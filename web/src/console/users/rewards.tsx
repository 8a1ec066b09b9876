import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatAmount, formatNumber } from '../../format/amounts';
import { formatCode, rewardName } from '../../format/names';
import { formatTime } from '../../format/times';
import { Choice } from '../../ui/choice';
import { useConsole } from '../console-context';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { type Column, Lines } from '../table';
import { CancelRewardButton } from './cancel-reward-button';
import { ReverseButton } from './reverse-button';

const FILTERS = ['ALL', 'PENDING', 'CLAIMED', 'EXPIRED', 'CANCELLED'] as const;

export const RewardRow = graphql(`
  fragment RewardRow on Reward {
    id
    title
    type
    amount
    currency
    reference
    status
    claimable
    availableAt
    expiresAt
    createdAt
    createdBy
    settledAt
    updatedBy
    cancelReason
    reversedAmount
  }
`);

const RewardsQuery = graphql(
  `
    query UserRewards($userId: ID!, $status: RewardStatus, $after: String) {
      user(id: $userId, includeDeleted: true) {
        id
        rewards(filter: { status: $status }, first: 10, after: $after) {
          nodes {
            ...RewardRow
          }
          pageInfo {
            hasNextPage
            endCursor
          }
        }
      }
    }
  `,
  [RewardRow],
);

type Reward = ResultOf<typeof RewardRow>;

export const REWARD_COLUMNS: Column<Reward>[] = [
  {
    title: 'Reward',
    cell: (reward) => <Lines main={rewardName(reward)} note={reward.reference} id={reward.id} />,
  },
  { title: 'Amount', numeric: true, cell: ({ amount, currency }) => formatAmount(amount, currency) },
  {
    title: 'Status',
    cell: ({ status, cancelReason, reversedAmount }) => (
      <Lines
        main={<StatusBadge status={status} />}
        note={reversedAmount > 0 ? `${formatNumber(reversedAmount)} taken back` : cancelReason}
      />
    ),
  },
  {
    title: 'Granted',
    cell: ({ createdAt, createdBy }) => <Lines main={formatTime(createdAt)} note={createdBy} />,
  },
  { title: 'Settled', cell: describeSettling },
  { title: '', cell: (reward) => <RewardButton reward={reward} /> },
];

export function Rewards({ userId }: { userId: string }): ReactNode {
  const [filter, setFilter] = useState<(typeof FILTERS)[number]>('ALL');
  const status = filter === 'ALL' ? undefined : filter;
  const query = useQuery(RewardsQuery, { variables: { userId, status }, fetchPolicy: 'cache-and-network' });
  return (
    <section className="card">
      <header>
        <h2>Rewards</h2>
        <Choice label="Status" options={FILTERS} value={filter} format={formatCode} onChange={setFilter} />
      </header>
      <PagedTable
        label="Rewards"
        query={query}
        list={({ user }) => user?.rewards}
        columns={REWARD_COLUMNS}
        empty="No rewards"
      />
    </section>
  );
}

function RewardButton({ reward }: { reward: Reward }): ReactNode {
  if (!useConsole().isAdmin) return null;
  if (reward.status === 'PENDING') return <CancelRewardButton reward={reward} />;
  return (
    reward.status === 'CLAIMED' && reward.reversedAmount < reward.amount && <ReverseButton reward={reward} />
  );
}

function describeSettling({
  status,
  settledAt,
  updatedBy,
  claimable,
  availableAt,
  expiresAt,
}: Reward): ReactNode {
  // Nobody expires a reward, and until the sweep has stored it, its last editor is whoever granted it.
  if (settledAt) return <Lines main={formatTime(settledAt)} note={status === 'EXPIRED' ? null : updatedBy} />;
  if (!claimable && availableAt) return <small>Opens {formatTime(availableAt)}</small>;
  return <small>{expiresAt ? `Expires ${formatTime(expiresAt)}` : 'Never expires'}</small>;
}
