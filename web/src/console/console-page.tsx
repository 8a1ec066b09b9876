import { useQuery } from '@apollo/client/react';
import { type ReactNode, useEffect, useState } from 'react';
import { describeFailure } from '../api/failure';
import { graphql } from '../api/graphql';
import { formatCode } from '../format/names';
import { Loaded } from '../ui/loaded';
import { useSession } from '../ui/session';
import { TopBar } from '../ui/top-bar';
import { CampaignsView } from './campaigns/campaigns-view';
import { ConsoleContext } from './console-context';
import { ImportView } from './imports/import-view';
import { OverviewView } from './overview/overview-view';
import { linkTo, useRoute } from './route';
import { ShopView } from './shop/shop-view';
import { UsersView } from './users/users-view';
import { WebhooksView } from './webhooks/webhooks-view';

const VIEWS = {
  overview: OverviewView,
  users: UsersView,
  import: ImportView,
  campaigns: CampaignsView,
  webhooks: WebhooksView,
  shop: ShopView,
};
const NAMES = Object.keys(VIEWS) as (keyof typeof VIEWS)[];

const TOAST_MS = 10_000;

// Only an admin may read `webhookEventTypes`, so a lesser token is turned away here and not by each action.
const OperatorQuery = graphql(`
  query Operator {
    viewer {
      id
      wallets {
        id
        currency
      }
    }
    webhookEventTypes
  }
`);

export function ConsolePage(): ReactNode {
  const { signOut } = useSession();
  const query = useQuery(OperatorQuery);
  const route = useRoute();
  const [toast, setToast] = useState<{ message: string }>();
  const current = NAMES.find((name) => name === route.view) ?? 'overview';
  const View = VIEWS[current];

  const forbidden = describeFailure(query.error).code === 'FORBIDDEN';
  useEffect(() => {
    if (forbidden) signOut('The console needs a token with the admin role.');
  }, [forbidden, signOut]);

  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  return (
    <div className="console">
      <TopBar who={query.data?.viewer.id}>
        <nav aria-label="Console">
          {NAMES.map((view) => (
            <a key={view} href={linkTo({ view })} aria-current={view === current ? 'page' : undefined}>
              {formatCode(view)}
            </a>
          ))}
        </nav>
      </TopBar>
      <main className="stack">
        <Loaded query={query}>
          {({ viewer }) => (
            <ConsoleContext
              value={{
                currencies: viewer.wallets.map(({ currency }) => currency),
                announce: (message) => setToast({ message }),
              }}
            >
              <View />
            </ConsoleContext>
          )}
        </Loaded>
      </main>
      <div className="toast" role="status">
        {toast?.message}
      </div>
    </div>
  );
}
