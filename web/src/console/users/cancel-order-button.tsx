import { useApolloClient } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { accepted } from '../../api/failure';
import { graphql, type ResultOf } from '../../api/graphql';
import { IDEMPOTENT } from '../../api/retry-link';
import { formatAmount, formatNumber } from '../../format/amounts';
import { DialogButton } from '../forms/dialog-button';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import { describeLapsed } from './lapsed';

export const CancellableOrder = graphql(`
  fragment CancellableOrder on Order {
    id
    status
    items {
      id
      name
      quantity
    }
    totals {
      amount
      currency
    }
  }
`);

const CancelOrder = graphql(`
  mutation CancelOrder($input: CancelOrderInput!) {
    cancelOrder(input: $input) {
      lapsed {
        amount
        currency
      }
      userErrors {
        code
        message
      }
    }
  }
`);

type Order = ResultOf<typeof CancellableOrder>;

export function describeItems({ items }: Order): string {
  return items
    .map(({ name, quantity }) => (quantity > 1 ? `${formatNumber(quantity)} × ${name}` : name))
    .join(', ');
}

export function describeTotals({ totals }: Order): string {
  return totals.map(({ amount, currency }) => formatAmount(amount, currency)).join(' and ');
}

/** Shows nothing for an order that is cancelled. */
export function CancelOrderButton({ order }: { order: Order }): ReactNode {
  const client = useApolloClient();

  async function cancel(values: FormValues): Promise<string> {
    const input = { id: order.id, reason: values.optionalText('reason') };
    const { data } = await client.mutate({
      mutation: CancelOrder,
      variables: { input },
      context: IDEMPOTENT,
    });
    // An order is cancelled only once, so this is also how a retry learns that the first try went through.
    if (data?.cancelOrder?.userErrors[0]?.code !== 'ALREADY_CANCELLED') accepted(data?.cancelOrder);
    const notes = data?.cancelOrder?.lapsed.map(({ amount, currency }) => describeLapsed(amount, currency));
    return `The order is cancelled and refunded.${notes?.join('') ?? ''}`;
  }

  if (order.status === 'CANCELLED') return null;
  return (
    <DialogButton
      label="Cancel order"
      look="quiet"
      title="Cancel this order?"
      submitLabel="Cancel and refund"
      onSubmit={cancel}
      repeatable
    >
      <p>
        The user gets {describeTotals(order)} back for <bdi>{describeItems(order)}</bdi>, and the shop gets
        its stock back.
      </p>
      <Field label="Reason" name="reason" maxLength={500} hint="The user can read it." />
    </DialogButton>
  );
}
