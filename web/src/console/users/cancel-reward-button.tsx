import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { Refusal } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount } from '../../format/amounts';
import { formatCode, rewardName } from '../../format/names';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';

const CancelReward = graphql(`
  mutation CancelReward($id: ID!, $reason: String) {
    cancelRewards(input: { rewardIds: [$id], reason: $reason }) {
      status
      items {
        outcome
      }
    }
  }
`);

interface Props {
  reward: { id: string; title: string | null; type: string; amount: number; currency: string };
}

export function CancelRewardButton({ reward }: Props): ReactNode {
  const client = useApolloClient();

  async function cancel(values: FormValues): Promise<string> {
    const variables = { id: reward.id, reason: values.optionalText('reason') };
    const { data } = await client.mutate({ mutation: CancelReward, variables, context: IDEMPOTENT });
    if (data?.cancelRewards?.status === 'SUCCESS') return 'The reward is cancelled.';
    const outcome = data?.cancelRewards?.items[0]?.outcome ?? 'NOT_FOUND';
    throw new Refusal(`It cannot be cancelled: ${formatCode(outcome).toLowerCase()}.`);
  }

  return (
    <DialogButton
      label="Cancel"
      look="quiet"
      title="Cancel this reward?"
      submitLabel="Cancel reward"
      onSubmit={cancel}
      repeatable
    >
      <p>
        <bdi>{rewardName(reward)}</bdi>, worth {formatAmount(reward.amount, reward.currency)}, leaves the
        inbox for good.
      </p>
      <Field label="Reason" name="reason" maxLength={500} hint="Only operators can read it." />
    </DialogButton>
  );
}
