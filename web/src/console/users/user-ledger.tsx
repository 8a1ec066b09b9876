import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { graphql } from '../../api/graphql';
import { describeEntry, EntrySummary } from '../../api/ledger-entry';
import { formatChange, formatNumber } from '../../format/amounts';
import { formatCode } from '../../format/names';
import { formatTime } from '../../format/times';
import { Choice } from '../../ui/choice';
import { Loaded } from '../../ui/loaded';
import { ShowMore } from '../../ui/show-more';
import { useConsole } from '../console-context';
import { linkTo } from '../route';
import { Lines, Table } from '../table';

const LedgerQuery = graphql(
  `
    query UserLedger($userId: ID!, $currency: String!, $after: String) {
      user(id: $userId, includeDeleted: true) {
        id
        wallet(currency: $currency) {
          id
          ledger(first: 10, after: $after) {
            nodes {
              ...EntrySummary
              createdBy
              counterparty {
                id
              }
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
  [EntrySummary],
);

export function UserLedger({ userId }: { userId: string }): ReactNode {
  const { currencies } = useConsole();
  const [currency, setCurrency] = useState(currencies[0] ?? '');
  const query = useQuery(LedgerQuery, { variables: { userId, currency }, fetchPolicy: 'cache-and-network' });
  return (
    <section className="card">
      <header>
        <h2>Ledger</h2>
        <Choice
          label="Currency"
          options={currencies}
          value={currency}
          format={formatCode}
          onChange={setCurrency}
        />
      </header>
      <Loaded query={query}>
        {({ user }) =>
          user && (
            <>
              <Table
                label="Ledger"
                rows={user.wallet.ledger.nodes}
                keyOf={({ id }) => id}
                empty="This balance has never changed"
                columns={[
                  { title: 'For', cell: (entry) => <bdi>{describeEntry(entry)}</bdi> },
                  {
                    title: 'Kind',
                    cell: ({ kind, amount, counterparty }) => (
                      <span>
                        {formatCode(kind)}
                        {counterparty && (
                          <>
                            {amount < 0 ? ' to ' : ' from '}
                            <a href={linkTo({ view: 'users', user: counterparty.id })}>
                              <bdi>{counterparty.id}</bdi>
                            </a>
                          </>
                        )}
                      </span>
                    ),
                  },
                  {
                    title: 'Made',
                    cell: (entry) => <Lines main={formatTime(entry.createdAt)} note={entry.createdBy} />,
                  },
                  {
                    title: 'Change',
                    numeric: true,
                    cell: ({ amount }) => (
                      <b className={amount > 0 ? 'credit' : undefined}>{formatChange(amount)}</b>
                    ),
                  },
                  { title: 'Balance', numeric: true, cell: ({ balanceAfter }) => formatNumber(balanceAfter) },
                ]}
              />
              <ShowMore
                pageInfo={user.wallet.ledger.pageInfo}
                fetchAfter={(after) => query.fetchMore({ variables: { after } })}
              />
            </>
          )
        }
      </Loaded>
    </section>
  );
}
