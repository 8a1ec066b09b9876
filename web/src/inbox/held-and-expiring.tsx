import { useApolloClient, useQuery } from '@apollo/client/react';
import { type ReactNode, useEffect, useState } from 'react';
import { graphql } from '../api/graphql';
import { formatNumber } from '../format/amounts';
import { DAY, formatSpan, formatTime } from '../format/times';
import { words } from '../language/words';
import { FailureNotice } from '../ui/notice';
import type { Wallet } from './operations';
import { useNow } from './use-now';
import { useRefetchOnChange } from './use-refetch-on-change';

const SOON_MS = 30 * DAY;
const URGENT_MS = 3 * DAY;
const ROWS_AT_FIRST = 3;

// A wallet has about one lot for each day, so a page of 50 reaches past what is soon.
const HeldAndExpiringQuery = graphql(`
  query HeldAndExpiring {
    viewer {
      id
      wallets {
        id
        currency
        holds(status: ACTIVE, first: 50) {
          nodes {
            id
            amount
            currency
            description
            expiresAt
          }
        }
        expiring(first: 50) {
          nodes {
            amount
            expiresAt
          }
        }
      }
    }
  }
`);

export function HeldAndExpiring({ wallets }: { wallets: Wallet[] }): ReactNode {
  const client = useApolloClient();
  const now = useNow();
  const { data, error, refetch } = useQuery(HeldAndExpiringQuery);
  useRefetchOnChange(wallets.map(({ balance, held }) => `${balance}/${held}`).join(), refetch);

  const loaded = data?.viewer.wallets ?? [];
  const timeLeft = ({ expiresAt }: { expiresAt: string }): number => Date.parse(expiresAt) - now;
  const holds = loaded.flatMap(({ holds }) => holds.nodes);
  const lots = loaded
    .flatMap(({ currency, expiring }) => expiring.nodes.map((lot) => ({ ...lot, currency })))
    .filter((lot) => timeLeft(lot) <= SOON_MS)
    .sort((one, other) => timeLeft(one) - timeLeft(other));

  // Points lapse, and holds time out, by the clock. The event comes only when a worker has caught up.
  const outdated = [...holds, ...lots].some((one) => timeLeft(one) <= 0);
  useEffect(() => {
    if (outdated) void Promise.allSettled([client.refetchQueries({ include: 'active' })]);
  }, [outdated, now, client]);

  return (
    <>
      {error && <FailureNotice error={error} onRetry={() => void refetch()} />}
      <Card title={words.expiring.title}>
        {lots.map((lot) => (
          <Row key={lot.currency + lot.expiresAt} {...lot}>
            <span className={timeLeft(lot) < URGENT_MS ? 'urgent' : undefined}>
              {words.expiring.in(formatSpan(timeLeft(lot)))}
            </span>
            <small>{words.expiring.useBy(formatTime(lastInstant(lot.expiresAt)))}</small>
          </Row>
        ))}
      </Card>
      <Card title={words.holds.title}>
        {holds.map((hold) => (
          <Row key={hold.id} {...hold}>
            <bdi>{hold.description || words.holds.unnamed}</bdi>
            <small>{words.holds.until(formatTime(hold.expiresAt))}</small>
          </Row>
        ))}
      </Card>
    </>
  );
}

/** Most lots lapse at midnight. "Use by 22 Dec, 23:59" is clear, but "23 Dec, 00:00" can be read as one day more. */
function lastInstant(expiresAt: string): string {
  return new Date(Date.parse(expiresAt) - 1).toISOString();
}

function Card({ title, children: rows }: { title: string; children: ReactNode[] }): ReactNode {
  const [whole, setWhole] = useState(false);
  if (rows.length === 0) return null;
  return (
    <section className="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
      </header>
      <ul className="rows">{whole ? rows : rows.slice(0, ROWS_AT_FIRST)}</ul>
      {rows.length > ROWS_AT_FIRST && (
        <div className="show-more">
          <button className="quiet" aria-expanded={whole} onClick={() => setWhole(!whole)}>
            {whole ? words.showLess : words.showMore}
          </button>
        </div>
      )}
    </section>
  );
}

function Row({
  amount,
  currency,
  children,
}: {
  amount: number;
  currency: string;
  children: ReactNode;
}): ReactNode {
  return (
    <li className="row">
      <span className="what">{children}</span>
      <span className="figure">
        <b>{formatNumber(amount)}</b> <small>{words.unit(currency)}</small>
      </span>
    </li>
  );
}
