import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { DialogButton } from '../forms/dialog-button';

const StopCampaign = graphql(`
  mutation StopCampaign($id: ID!) {
    cancelJob(input: { id: $id }) {
      userErrors {
        message
      }
    }
  }
`);

export function StopCampaignButton({ id }: { id: string }): ReactNode {
  const client = useApolloClient();

  async function stop(): Promise<string> {
    const { data } = await client.mutate({ mutation: StopCampaign, variables: { id }, context: IDEMPOTENT });
    accepted(data?.cancelJob);
    return 'The campaign is stopped.';
  }

  return (
    <DialogButton
      label="Stop"
      look="quiet"
      title="Stop this campaign?"
      submitLabel="Stop campaign"
      onSubmit={stop}
      repeatable
    >
      <p>What it has granted stays granted. Start it again with the same terms to reach the other users.</p>
    </DialogButton>
  );
}
