import { useApolloClient, useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatNumber } from '../../format/amounts';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import { readRewardTerms, RewardTermsFields } from '../forms/reward-terms';

const StartCampaign = graphql(`
  mutation StartCampaign($input: GrantToAllUsersInput!) {
    grantToAllUsers(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

const AudienceQuery = graphql(`
  query Audience {
    users(filter: { status: ACTIVE }) {
      totalCount
    }
  }
`);

export function StartCampaignButton(): ReactNode {
  const client = useApolloClient();

  // The reference serves as the key: a user gets one reward under it, however often the campaign is started.
  async function start(values: FormValues): Promise<string> {
    const input = { ...readRewardTerms(values), reference: values.text('reference') };
    const { data } = await client.mutate({
      mutation: StartCampaign,
      variables: { input },
      context: IDEMPOTENT,
    });
    accepted(data?.grantToAllUsers);
    return 'The campaign has started.';
  }

  return (
    <DialogButton
      label="New campaign"
      look="primary"
      title="New campaign"
      submitLabel="Start"
      onSubmit={start}
      repeatable
    >
      <Field
        label="Reference"
        name="reference"
        required
        maxLength={200}
        hint="Names the campaign. A user gets one reward under it, ever."
      />
      <RewardTermsFields defaultType="EVENT" />
      <AudienceCheck />
    </DialogButton>
  );
}

function AudienceCheck(): ReactNode {
  const { data } = useQuery(AudienceQuery, { fetchPolicy: 'no-cache' });
  return (
    <label className="check">
      <input type="checkbox" required /> Grant this to every active user
      {data && ` (${formatNumber(data.users.totalCount)})`}
    </label>
  );
}
