import { useApolloClient, useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { formatNumber } from '../../format/amounts';
import { formatTime } from '../../format/times';
import { Notice } from '../../ui/notice';
import { useAction } from '../../ui/use-action';
import { useConsole } from '../console-context';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { Lines } from '../table';
import type { Endpoint } from './endpoint';
import { EditEndpointButton, RotateSecretButton } from './endpoint-buttons';
import { EndpointStatusButtons } from './endpoint-status-buttons';

const FailedQuery = graphql(`
  query FailedDeliveries($id: ID!, $after: String) {
    endpoint: webhookEndpoint(id: $id) {
      id
      failed: deliveries(status: FAILED, after: $after) {
        nodes {
          id
          attempts
          lastAttemptAt
          lastError
          event {
            id
            type
            createdAt
          }
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

const ReplayOne = graphql(`
  mutation ReplayOne($id: ID!) {
    replayWebhookDelivery(input: { id: $id }) {
      userErrors {
        message
      }
    }
  }
`);

const ReplayAll = graphql(`
  mutation ReplayAll($id: ID!) {
    replayWebhookDeliveries(input: { id: $id }) {
      replayedCount
      userErrors {
        message
      }
    }
  }
`);

const DISABLED_BY = { ADMIN: 'An admin disabled it', GONE: 'It answered 410 Gone' };

export function EndpointCard({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const { id, url, status, disabledReason, eventTypes } = endpoint;
  const client = useApolloClient();
  const { announce } = useConsole();
  const query = useQuery(FailedQuery, { variables: { id }, fetchPolicy: 'cache-and-network' });
  const { run, busy, failure } = useAction();
  const failed = query.data?.endpoint?.failed;

  async function replayOne(deliveryId: string): Promise<void> {
    const { data } = await client.mutate({ mutation: ReplayOne, variables: { id: deliveryId } });
    accepted(data?.replayWebhookDelivery);
    announce('The delivery is queued again.');
  }

  async function replayAll(): Promise<void> {
    const { data } = await client.mutate({ mutation: ReplayAll, variables: { id } });
    announce(
      `Deliveries queued again: ${formatNumber(accepted(data?.replayWebhookDeliveries).replayedCount)}.`,
    );
  }

  const button = (label: string, replay: () => Promise<void>, look?: string): ReactNode => (
    <button
      className={look}
      aria-disabled={busy}
      onClick={() => run(() => replay().finally(() => void query.refetch()))}
    >
      {label}
    </button>
  );

  return (
    <section className="card">
      <header>
        <div>
          <h2>
            <bdi>{url}</bdi> <StatusBadge status={status} />
          </h2>
          <p>
            <small>{eventTypes?.join(', ') ?? 'Every type of event'}</small>
          </p>
          {disabledReason && (
            <small>{DISABLED_BY[disabledReason]}. Its events and replays wait until it is enabled.</small>
          )}
        </div>
        <div className="actions">
          {Boolean(failed?.nodes.length) && button('Replay all', replayAll)}
          <EditEndpointButton endpoint={endpoint} />
          <RotateSecretButton endpoint={endpoint} />
          <EndpointStatusButtons endpoint={endpoint} />
        </div>
      </header>
      {failure && <Notice tone="bad">{failure.message}</Notice>}
      <PagedTable
        label="Failed deliveries"
        query={query}
        list={() => failed}
        empty="No failed deliveries"
        columns={[
          { title: 'Failed event', cell: ({ event }) => <Lines main={event.type} id={event.id} /> },
          { title: 'Happened', cell: ({ event }) => formatTime(event.createdAt) },
          {
            title: 'Last error',
            cell: ({ lastError, lastAttemptAt }) => (
              <Lines main={lastError} note={lastAttemptAt && formatTime(lastAttemptAt)} />
            ),
          },
          { title: 'Attempts', numeric: true, cell: ({ attempts }) => attempts },
          { title: '', cell: (delivery) => button('Replay', () => replayOne(delivery.id), 'quiet') },
        ]}
      />
    </section>
  );
}
