import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Loaded } from '../ui/loaded';
import { TopBar } from '../ui/top-bar';
import { Balances } from './balances';
import { ExpiredRewards } from './expired-rewards';
import { History } from './history';
import { InboxQuery } from './operations';
import { RewardList } from './reward-list';
import { type Liveness, useLiveInbox } from './use-live-inbox';

const LIVENESS: Record<Liveness, string> = {
  connecting: 'Connecting…',
  live: 'Live',
  reconnecting: 'Reconnecting…',
  stopped: 'Not live',
};

export function InboxPage(): ReactNode {
  const query = useQuery(InboxQuery);
  const liveness = useLiveInbox();
  const fetchAfter = (after: string): Promise<unknown> => query.fetchMore({ variables: { after } });

  return (
    <div className="inbox">
      <TopBar who={query.data?.viewer.name ?? query.data?.viewer.id}>
        <span className={`badge ${liveness === 'live' ? 'good' : 'plain'}`}>{LIVENESS[liveness]}</span>
      </TopBar>
      <main className="stack">
        <h1 className="unseen">Your rewards</h1>
        <Loaded query={query}>
          {({ viewer }) => (
            <div className="columns">
              <div className="stack">
                <Balances wallets={viewer.wallets} />
                <RewardList inbox={viewer} fetchAfter={fetchAfter} refetch={query.refetch} />
              </div>
              <div className="stack">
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
