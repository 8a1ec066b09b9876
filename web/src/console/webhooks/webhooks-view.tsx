import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { Empty, Loaded } from '../../ui/loaded';
import { ViewHeader } from '../view-header';
import { Endpoint } from './endpoint';
import { AddEndpointButton } from './endpoint-buttons';
import { EndpointCard } from './endpoint-card';

// There are never more than 100.
const EndpointsQuery = graphql(
  `
    query Endpoints {
      webhookEndpoints(first: 100) {
        nodes {
          ...Endpoint
        }
      }
    }
  `,
  [Endpoint],
);

export function WebhooksView(): ReactNode {
  const query = useQuery(EndpointsQuery, { fetchPolicy: 'cache-and-network' });
  return (
    <>
      <ViewHeader
        title="Webhooks"
        about="Where events are posted, and the deliveries that were given up on. A replay queues one for another day of attempts."
      >
        <AddEndpointButton />
      </ViewHeader>
      <Loaded query={query}>
        {({ webhookEndpoints: { nodes } }) =>
          nodes.length > 0 ? (
            nodes.map((endpoint) => <EndpointCard key={endpoint.id} endpoint={endpoint} />)
          ) : (
            <section className="card">
              <Empty title="No endpoints">
                Add one to tell another system when rewards and balances change.
              </Empty>
            </section>
          )
        }
      </Loaded>
    </>
  );
}
