import { useApolloClient } from '@apollo/client/react';
import type { ReactElement, ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import type { Endpoint } from './endpoint';
import { EndpointFields, readEndpoint } from './endpoint-fields';

const AddEndpoint = graphql(`
  mutation AddEndpoint($input: CreateWebhookEndpointInput!) {
    createWebhookEndpoint(input: $input) {
      secret
      userErrors {
        message
      }
    }
  }
`);

const EditEndpoint = graphql(`
  mutation EditEndpoint($input: UpdateWebhookEndpointInput!) {
    updateWebhookEndpoint(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const RotateSecret = graphql(`
  mutation RotateSecret($input: RotateWebhookSecretInput!) {
    rotateWebhookSecret(input: $input) {
      secret
      userErrors {
        message
      }
    }
  }
`);

export function AddEndpointButton(): ReactNode {
  const client = useApolloClient();

  async function add(values: FormValues): Promise<ReactElement> {
    const { data } = await client.mutate({
      mutation: AddEndpoint,
      variables: { input: readEndpoint(values) },
    });
    return <Secret secret={accepted(data?.createWebhookEndpoint).secret} />;
  }

  return (
    <DialogButton
      label="Add endpoint"
      look="primary"
      title="Add an endpoint"
      submitLabel="Add"
      onSubmit={add}
    >
      <EndpointFields />
    </DialogButton>
  );
}

export function EditEndpointButton({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const client = useApolloClient();

  async function save(values: FormValues): Promise<string> {
    const input = { ...readEndpoint(values), id: endpoint.id };
    const { data } = await client.mutate({
      mutation: EditEndpoint,
      variables: { input },
      context: IDEMPOTENT,
    });
    accepted(data?.updateWebhookEndpoint);
    return 'The endpoint is saved.';
  }

  return (
    <DialogButton
      label="Edit"
      look="quiet"
      title="Edit the endpoint"
      submitLabel="Save"
      onSubmit={save}
      repeatable
    >
      <EndpointFields endpoint={endpoint} />
    </DialogButton>
  );
}

export function RotateSecretButton({ endpoint: { id } }: { endpoint: Endpoint }): ReactNode {
  const client = useApolloClient();

  async function rotate(values: FormValues): Promise<ReactElement> {
    const input = { id, overlapSeconds: values.number('hours') * 3600 };
    const { data } = await client.mutate({ mutation: RotateSecret, variables: { input } });
    return <Secret secret={accepted(data?.rotateWebhookSecret).secret} />;
  }

  return (
    <DialogButton
      label="New secret"
      look="quiet"
      title="Replace the signing secret"
      submitLabel="Replace"
      onSubmit={rotate}
    >
      <Field
        label="Hours of overlap"
        name="hours"
        type="number"
        required
        min={0}
        max={30 * 24}
        defaultValue={24}
        hint="Until then, the present secret signs too. Use 0 if it has leaked."
      />
    </DialogButton>
  );
}

function Secret({ secret }: { secret: string | null }): ReactNode {
  return (
    <Field
      label="Signing secret"
      readOnly
      autoFocus
      value={secret ?? ''}
      onFocus={(event) => event.target.select()}
      hint="Done. Copy this for the receiver now: it is not shown again."
    />
  );
}
