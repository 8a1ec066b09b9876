import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { words } from '../language/words';
import { Loaded } from '../ui/loaded';
import { TopBar } from '../ui/top-bar';
import { Balances } from './balances';
import { ExpiredRewards } from './expired-rewards';
import { HeldAndExpiring } from './held-and-expiring';
import { History } from './history';
import { InboxQuery } from './operations';
import { RewardList } from './reward-list';
import { useLiveInbox } from './use-live-inbox';

/** A site that frames the inbox has a name and a way to sign out of its own. */
const FRAMED = window !== top;

export function InboxPage(): ReactNode {
  const query = useQuery(InboxQuery);
  const liveness = useLiveInbox();
  const fetchAfter = (after: string): Promise<unknown> => query.fetchMore({ variables: { after } });
  const badge = (
    <span className={`badge ${liveness === 'live' ? 'good' : 'plain'}`}>{words.liveness[liveness]}</span>
  );

  return (
    <div className="inbox">
      {FRAMED ? (
        <header className="framed-bar">{badge}</header>
      ) : (
        <TopBar who={query.data?.viewer.name ?? query.data?.viewer.id}>{badge}</TopBar>
      )}
      <main className="stack">
        <h1 className="unseen">{words.title}</h1>
        <Loaded query={query}>
          {({ viewer }) => (
            <div className="columns">
              <div className="stack">
                <Balances wallets={viewer.wallets} />
                <RewardList inbox={viewer} fetchAfter={fetchAfter} refetch={query.refetch} />
              </div>
              <div className="stack">
                <HeldAndExpiring wallets={viewer.wallets} />
                <History wallets={viewer.wallets} />
                <ExpiredRewards rewards={viewer.expired.nodes} />
              </div>
            </div>
          )}
        </Loaded>
      </main>
    </div>
  );
}
