import { useApolloClient } from '@apollo/client/react';
import type { ReactElement, ReactNode } from 'react';
import { Refusal } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount } from '../../format/amounts';
import { Notice } from '../../ui/notice';
import { APPLIED_EARLIER, DialogButton } from '../forms/dialog-button';
import type { FormValues } from '../forms/form-values';
import { readRewardTerms, RewardTermsFields } from '../forms/reward-terms';
import { DailyLimits } from './daily-limits';

const Grant = graphql(`
  mutation Grant($reward: RewardInput!) {
    grantRewards(input: { rewards: [$reward] }) {
      items {
        outcome
        message
      }
    }
  }
`);

export function GrantButton({ userId }: { userId: string }): ReactNode {
  const client = useApolloClient();

  async function grant(values: FormValues, key: string): Promise<string | ReactElement> {
    // A grant's idempotency key is its reference.
    const reward = { ...readRewardTerms(values), userId, reference: `console:${key}` };
    const { data } = await client.mutate({ mutation: Grant, variables: { reward }, context: IDEMPOTENT });
    const item = data?.grantRewards?.items[0];
    if (item?.outcome === 'REFERENCE_CONFLICT') throw new Refusal(APPLIED_EARLIER);
    if (item?.outcome !== 'GRANTED' && item?.outcome !== 'DUPLICATE') throw new Refusal(item?.message ?? '');
    const done = `Granted ${formatAmount(reward.amount, reward.currency)} to ${userId}.`;
    // A message on a grant that succeeded warns that it will not pay, as when it has already expired.
    return item.message ? (
      <Notice tone="warn">
        {done} {item.message}
      </Notice>
    ) : (
      done
    );
  }

  return (
    <DialogButton
      label="Grant a reward"
      look="primary"
      title={`Grant a reward to ${userId}`}
      submitLabel="Grant"
      onSubmit={grant}
      repeatable
    >
      <DailyLimits />
      <RewardTermsFields defaultType="SUPPORT" />
    </DialogButton>
  );
}
