import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatChange } from '../../format/amounts';
import { DialogButton } from '../forms/dialog-button';
import { CurrencyField, Field, MAX_AMOUNT } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import { DailyLimits } from './daily-limits';

const Adjust = graphql(`
  mutation Adjust($input: AdjustBalanceInput!) {
    adjustBalance(input: $input) {
      userErrors {
        message
      }
    }
  }
`);

export function AdjustButton({ userId }: { userId: string }): ReactNode {
  const client = useApolloClient();

  async function adjust(values: FormValues, idempotencyKey: string): Promise<string> {
    const [amount, currency] = [values.number('amount'), values.text('currency')];
    const input = { userId, amount, currency, reason: values.text('reason'), idempotencyKey };
    const { data } = await client.mutate({ mutation: Adjust, variables: { input }, context: IDEMPOTENT });
    accepted(data?.adjustBalance);
    return `Adjusted the ${currency.toLowerCase()} of ${userId} by ${formatChange(amount)}.`;
  }

  return (
    <DialogButton
      label="Adjust balance"
      title={`Adjust the balance of ${userId}`}
      submitLabel="Adjust"
      onSubmit={adjust}
      repeatable
    >
      <p>
        To give back a spend, use Refund on its ledger row. After an adjustment it could still be refunded,
        and would be paid twice.
      </p>
      <DailyLimits />
      <div className="pair">
        <Field
          label="Amount"
          name="amount"
          type="number"
          required
          min={-MAX_AMOUNT}
          max={MAX_AMOUNT}
          hint="Negative to take away."
        />
        <CurrencyField />
      </div>
      <Field label="Reason" name="reason" required maxLength={500} hint="The user can read it." />
    </DialogButton>
  );
}
