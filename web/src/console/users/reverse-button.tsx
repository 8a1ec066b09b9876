import { useApolloClient } from '@apollo/client/react';
import type { ReactElement, ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount } from '../../format/amounts';
import { rewardName } from '../../format/names';
import { Notice } from '../../ui/notice';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';

const Reverse = graphql(`
  mutation Reverse($input: ReverseRewardInput!) {
    reverseReward(input: $input) {
      recovered
      lapsed
      shortfall
      userErrors {
        message
      }
    }
  }
`);

interface Props {
  reward: {
    id: string;
    title: string | null;
    type: string;
    amount: number;
    currency: string;
    reversedAmount: number;
  };
}

export function ReverseButton({ reward }: Props): ReactNode {
  const client = useApolloClient();
  const left = reward.amount - reward.reversedAmount;
  const format = (amount: number): string => formatAmount(amount, reward.currency);

  async function reverse(values: FormValues, idempotencyKey: string): Promise<string | ReactElement> {
    const input = {
      rewardId: reward.id,
      amount: values.number('amount'),
      reason: values.optionalText('reason'),
      idempotencyKey,
    };
    const { data } = await client.mutate({ mutation: Reverse, variables: { input }, context: IDEMPOTENT });
    const { recovered, lapsed, shortfall } = accepted(data?.reverseReward);
    const done = `Took back ${format(recovered)}.${lapsed ? ` Another ${format(lapsed)} had already expired.` : ''}`;
    if (shortfall === 0) return done;
    // This leaves work to do, so it stays on the screen until it has been read.
    return (
      <Notice tone="warn">
        {done} The wallet is {format(shortfall)} short. You can reverse the rest when the user has more.
      </Notice>
    );
  }

  return (
    <DialogButton
      label="Reverse"
      look="quiet"
      title="Take this reward back"
      submitLabel="Take back"
      onSubmit={reverse}
      repeatable
    >
      <p>
        <bdi>{rewardName(reward)}</bdi> paid {format(reward.amount)}.
        {reward.reversedAmount > 0 && ` Already taken back: ${format(reward.reversedAmount)}.`} The balance
        never goes below zero, and what is held is left alone.
      </p>
      <Field
        label="Amount"
        name="amount"
        type="number"
        required
        min={1}
        max={left}
        defaultValue={left}
        hint="Lower it to take back a part."
      />
      <Field label="Reason" name="reason" maxLength={500} hint="The user can read it." />
    </DialogButton>
  );
}
