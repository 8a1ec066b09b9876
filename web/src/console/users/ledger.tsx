import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { describeEntry, EntrySummary } from '../../api/ledger-entry';
import { formatChange, formatNumber } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { formatTime } from '../../format/times';
import { Choice } from '../../ui/choice';
import { Notice } from '../../ui/notice';
import { useSession } from '../../ui/session';
import { useAction } from '../../ui/use-action';
import { PagedTable } from '../paged-table';
import { type Column, Lines } from '../table';
import { CancellableOrder, CancelOrderButton } from './cancel-order-button';
import { downloadLedger } from './download-ledger';
import { RecordLink, UserLink } from './links';
import { RefundButton } from './refund-button';

export const EntryRow = graphql(
  `
    fragment EntryRow on LedgerEntry {
      ...EntrySummary
      createdBy
      refundedAmount
      refundOf {
        id
      }
      reversalOf {
        id
      }
      counterparty {
        id
      }
      order {
        ...CancellableOrder
      }
    }
  `,
  [EntrySummary, CancellableOrder],
);

const LedgerQuery = graphql(
  `
    query UserLedger($userId: ID!, $currency: String!, $after: String) {
      user(id: $userId, includeDeleted: true) {
        id
        wallet(currency: $currency) {
          id
          ledger(first: 10, after: $after) {
            nodes {
              ...EntryRow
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
  [EntryRow],
);

type Entry = ResultOf<typeof EntryRow>;

export const ENTRY_COLUMNS: Column<Entry>[] = [
  { title: 'For', cell: (entry) => <Lines main={describeEntry(entry)} id={entry.id} /> },
  {
    title: 'Kind',
    cell: (entry) => (
      <Lines
        main={
          <>
            {formatCode(entry.kind)} {linkOf(entry)}
          </>
        }
        note={describeRefunds(entry)}
      />
    ),
  },
  { title: 'Made', cell: (entry) => <Lines main={formatTime(entry.createdAt)} note={entry.createdBy} /> },
  {
    title: 'Change',
    numeric: true,
    cell: ({ amount }) => <b className={amount > 0 ? 'credit' : undefined}>{formatChange(amount)}</b>,
  },
  { title: 'Balance', numeric: true, cell: ({ balanceAfter }) => formatNumber(balanceAfter) },
  { title: '', cell: buttonOf },
];

export function Ledger({ userId, currencies }: { userId: string; currencies: string[] }): ReactNode {
  const { authorization } = useSession();
  const [currency, setCurrency] = useState(currencies[0] ?? '');
  const query = useQuery(LedgerQuery, { variables: { userId, currency }, fetchPolicy: 'cache-and-network' });
  const download = useAction();
  return (
    <section className="card">
      <header>
        <h2>Ledger</h2>
        <div className="actions">
          <button
            className="quiet"
            aria-disabled={download.busy}
            onClick={() => download.run(async () => downloadLedger(await authorization(), userId))}
          >
            Download CSV
          </button>
          <Choice
            label="Currency"
            options={currencies}
            value={currency}
            format={formatCode}
            onChange={setCurrency}
          />
        </div>
      </header>
      {download.failure && <Notice tone="bad">{download.failure.message}</Notice>}
      <PagedTable
        label="Ledger"
        query={query}
        list={({ user }) => user?.wallet.ledger}
        columns={ENTRY_COLUMNS}
        empty="This balance has never changed"
      />
    </section>
  );
}

/** Completes the entry's kind, as in "Transfer to bruno". */
function linkOf({ amount, counterparty, order, refundOf, reversalOf }: Entry): ReactNode {
  if (counterparty)
    return (
      <>
        {amount < 0 ? 'to' : 'from'} <UserLink id={counterparty.id} />
      </>
    );
  if (order) return <RecordLink id={order.id}>for an order</RecordLink>;
  if (reversalOf) return <RecordLink id={reversalOf.id}>of a reward</RecordLink>;
  return refundOf && <RecordLink id={refundOf.id}>of a spend</RecordLink>;
}

function describeRefunds({ amount, refundedAmount }: Entry): string | undefined {
  if (!refundedAmount) return undefined;
  return refundedAmount === -amount ? 'Refunded in full' : `${formatNumber(refundedAmount)} refunded`;
}

/** What paid for an order is returned only by cancelling the order, which returns its stock too. */
function buttonOf(entry: Entry): ReactNode {
  if (entry.kind !== 'SPEND') return null;
  if (entry.order) return <CancelOrderButton order={entry.order} />;
  return entry.refundedAmount !== -entry.amount && <RefundButton spend={entry} />;
}
