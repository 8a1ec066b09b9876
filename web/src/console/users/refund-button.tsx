import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted, describeFailure, Refusal } from '../../api/failure';
import { graphql } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount } from '../../format/amounts';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import { describeLapsed } from './lapsed';

const Refund = graphql(`
  mutation Refund($input: RefundSpendInput!) {
    refundSpend(input: $input) {
      lapsed
      userErrors {
        message
      }
    }
  }
`);

const REFUNDED_SINCE =
  'This spend has had a refund since the page showed it, so this one was not made. Close this form to see it.';

interface Props {
  spend: {
    id: string;
    amount: number;
    currency: string;
    description: string | null;
    refundedAmount: number | null;
  };
}

export function RefundButton({ spend }: Props): ReactNode {
  const client = useApolloClient();
  const refunded = spend.refundedAmount ?? 0;
  const left = -spend.amount - refunded;

  async function refund(values: FormValues, idempotencyKey: string): Promise<string> {
    const amount = values.number('amount');
    const input = { entryId: spend.id, amount, description: values.optionalText('reason'), idempotencyKey };
    const { data } = await client
      .mutate({ mutation: Refund, variables: { input }, context: IDEMPOTENT })
      .catch((error: unknown) => {
        throw describeFailure(error).code === 'IDEMPOTENCY_KEY_REUSED' ? new Refusal(REFUNDED_SINCE) : error;
      });
    const { lapsed } = accepted(data?.refundSpend);
    return `Refunded ${formatAmount(amount, spend.currency)}.${describeLapsed(lapsed, spend.currency)}`;
  }

  // The key names the spend as this row shows it, so a row that is out of date, in any tab, cannot refund again.
  // The server keeps keys of this form for refunds: see CONSOLE_REFUND_KEY.
  return (
    <DialogButton
      label="Refund"
      look="quiet"
      title="Refund this spend"
      submitLabel="Refund"
      onSubmit={refund}
      idempotencyKey={`console:refund:${spend.id}:${refunded}`}
      repeatable
    >
      {spend.description && (
        <p className="muted">
          <bdi>{spend.description}</bdi>
        </p>
      )}
      <p>
        The user spent {formatAmount(-spend.amount, spend.currency)}.
        {refunded > 0 && ` Already refunded: ${formatAmount(refunded, spend.currency)}.`}
      </p>
      <Field
        label="Amount"
        name="amount"
        type="number"
        required
        min={1}
        max={left}
        defaultValue={left}
        hint="Lower it to refund a part."
      />
      <Field label="Reason" name="reason" maxLength={500} hint="The user can read it." />
    </DialogButton>
  );
}
