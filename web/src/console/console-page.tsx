import { useQuery } from '@apollo/client/react';
import { type ReactNode, useEffect, useState } from 'react';
import { graphql, type SchemaType } from '../api/graphql';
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
type ViewName = keyof typeof VIEWS;

/** The views of each role that may use the console. It opens on the first. */
const VIEWS_OF: Partial<Record<SchemaType<'Role'>, ViewName[]>> = {
  ADMIN: Object.keys(VIEWS) as ViewName[],
  SUPPORT: ['users'],
};

const TOAST_MS = 10_000;

const OperatorQuery = graphql(`
  query Operator {
    actor {
      id
      role
      dailyLimits {
        currency
        limit
        remaining
      }
    }
    viewer {
      id
      wallets {
        id
        currency
      }
    }
  }
`);

export function ConsolePage(): ReactNode {
  const { signOut } = useSession();
  const query = useQuery(OperatorQuery);
  const route = useRoute();
  const [toast, setToast] = useState<{ message: string }>();
  const role = query.data?.actor.role;
  const views = (role && VIEWS_OF[role]) ?? [];
  const current = views.find((name) => name === route.view) ?? views[0];
  const View = current && VIEWS[current];

  useEffect(() => {
    if (role && !VIEWS_OF[role]) signOut('The console needs the admin or the support role.');
  }, [role, signOut]);

  useEffect(() => {
    const timer = setTimeout(() => setToast(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  return (
    <div className="console">
      <TopBar who={query.data?.actor.id}>
        <nav aria-label="Console">
          {views.map((view) => (
            <a key={view} href={linkTo({ view })} aria-current={view === current ? 'page' : undefined}>
              {formatCode(view)}
            </a>
          ))}
        </nav>
      </TopBar>
      <main className="stack">
        <Loaded query={query}>
          {({ actor, viewer }) => (
            <ConsoleContext
              value={{
                currencies: viewer.wallets.map(({ currency }) => currency),
                operatorId: actor.id,
                isAdmin: actor.role === 'ADMIN',
                dailyLimits: actor.dailyLimits?.filter(({ limit }) => limit > 0),
                announce: (message) => setToast({ message }),
              }}
            >
              {View && <View />}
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
