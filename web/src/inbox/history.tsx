import { useQuery } from '@apollo/client/react';
import { type ReactNode, useState } from 'react';
import { graphql } from '../api/graphql';
import { describeEntry, EntrySummary } from '../api/ledger-entry';
import { formatChange } from '../format/amounts';
import { formatTime } from '../format/times';
import { words } from '../language/words';
import { Choice } from '../ui/choice';
import { Empty, Loaded } from '../ui/loaded';
import { ShowMore } from '../ui/show-more';
import type { Wallet } from './operations';
import { useRefetchOnChange } from './use-refetch-on-change';

const HistoryQuery = graphql(
  `
    query History($currency: String!, $after: String) {
      viewer {
        id
        wallet(currency: $currency) {
          id
          ledger(first: 8, after: $after) {
            nodes {
              ...EntrySummary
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

export function History({ wallets }: { wallets: Wallet[] }): ReactNode {
  const [chosen, choose] = useState<string>();
  const wallet = wallets.find(({ currency }) => currency === chosen) ?? wallets[0];
  if (!wallet) return null;
  const currencies = wallets.map(({ currency }) => currency);
  return (
    <section className="card" aria-label={words.history.title}>
      <header>
        <h2>{words.history.title}</h2>
        <Choice
          label={words.history.currency}
          options={currencies}
          value={wallet.currency}
          format={words.currencyName}
          onChange={choose}
        />
      </header>
      <Entries key={wallet.id} wallet={wallet} />
    </section>
  );
}

function Entries({ wallet: { currency, balance } }: { wallet: Wallet }): ReactNode {
  const query = useQuery(HistoryQuery, { variables: { currency }, fetchPolicy: 'cache-and-network' });
  const { refetch, fetchMore } = query;
  useRefetchOnChange(balance, refetch);

  return (
    <Loaded query={query}>
      {({
        viewer: {
          wallet: { ledger },
        },
      }) => (
        <>
          {ledger.nodes.length === 0 && (
            <Empty title={words.history.emptyTitle}>{words.history.emptyText}</Empty>
          )}
          <ul className="rows">
            {ledger.nodes.map((entry) => (
              <li key={entry.id} className="row">
                <span className="what">
                  <bdi>{describeEntry(entry)}</bdi>
                  <small>
                    {words.history.kind(entry.kind)} · {formatTime(entry.createdAt)}
                  </small>
                </span>
                <span className="figure">
                  <b className={entry.amount > 0 ? 'credit' : undefined}>{formatChange(entry.amount)}</b>
                  <small>{words.history.balanceAfter(entry.balanceAfter)}</small>
                </span>
              </li>
            ))}
          </ul>
          <ShowMore pageInfo={ledger.pageInfo} fetchAfter={(after) => fetchMore({ variables: { after } })} />
        </>
      )}
    </Loaded>
  );
}
