import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount } from '../../format/amounts';
import { DialogButton } from '../forms/dialog-button';
import type { FormValues } from '../forms/form-values';
import { describeLapsed } from './lapsed';

const Release = graphql(`
  mutation Release($input: ReleaseHoldInput!) {
    releaseHold(input: $input) {
      lapsed
      userErrors {
        message
      }
    }
  }
`);

export function ReleaseButton({
  hold,
}: {
  hold: { id: string; amount: number; currency: string };
}): ReactNode {
  const client = useApolloClient();
  const amount = formatAmount(hold.amount, hold.currency);

  async function release(_values: FormValues, idempotencyKey: string): Promise<string> {
    const input = { holdId: hold.id, idempotencyKey };
    const { data } = await client.mutate({ mutation: Release, variables: { input }, context: IDEMPOTENT });
    return `Released ${amount}.${describeLapsed(accepted(data?.releaseHold).lapsed, hold.currency)}`;
  }

  return (
    <DialogButton
      label="Release"
      look="quiet"
      title="Release this hold?"
      submitLabel="Release"
      onSubmit={release}
      repeatable
    >
      <p>
        The user can spend its {amount} again. If its checkout is still under way, that payment will fail.
      </p>
    </DialogButton>
  );
}
