import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { DialogButton } from '../forms/dialog-button';
import type { Endpoint } from './endpoint';

const ENABLE = {
  label: 'Enable',
  effect: 'is sent events again, beginning with those that are waiting.',
  done: 'The endpoint is enabled.',
  repeatable: true,
  mutation: graphql(`
    mutation EnableEndpoint($id: ID!) {
      payload: enableWebhookEndpoint(input: { id: $id }) {
        userErrors {
          message
        }
      }
    }
  `),
};

const DISABLE: typeof ENABLE = {
  label: 'Disable',
  effect: 'is sent nothing until you enable it. Its events are still queued.',
  done: 'The endpoint is disabled.',
  repeatable: true,
  mutation: graphql(`
    mutation DisableEndpoint($id: ID!) {
      payload: disableWebhookEndpoint(input: { id: $id }) {
        userErrors {
          message
        }
      }
    }
  `),
};

const DELETE: typeof ENABLE = {
  label: 'Delete',
  effect: 'is removed for good, with the events that it has not received.',
  done: 'The endpoint is deleted.',
  repeatable: false,
  mutation: graphql(`
    mutation DeleteEndpoint($id: ID!) {
      payload: deleteWebhookEndpoint(input: { id: $id }) {
        userErrors {
          message
        }
      }
    }
  `),
};

export function EndpointStatusButtons({ endpoint }: { endpoint: Endpoint }): ReactNode {
  return (
    <>
      <ChangeButton endpoint={endpoint} {...(endpoint.status === 'ENABLED' ? DISABLE : ENABLE)} />
      <ChangeButton endpoint={endpoint} {...DELETE} />
    </>
  );
}

function ChangeButton(props: typeof ENABLE & { endpoint: Endpoint }): ReactNode {
  const { endpoint, label, effect, done, repeatable, mutation } = props;
  const client = useApolloClient();

  async function change(): Promise<string> {
    const context = repeatable ? IDEMPOTENT : undefined;
    accepted((await client.mutate({ mutation, variables: { id: endpoint.id }, context })).data?.payload);
    return done;
  }

  return (
    <DialogButton
      label={label}
      look="quiet"
      title={`${label} this endpoint?`}
      submitLabel={`${label} endpoint`}
      onSubmit={change}
      repeatable={repeatable}
    >
      <p>
        <bdi>{endpoint.url}</bdi> {effect}
      </p>
    </DialogButton>
  );
}
