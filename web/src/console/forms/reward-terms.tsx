import type { ReactNode } from 'react';
import type { SchemaType } from '../../api/graphql';
import { CurrencyField, Field, MAX_AMOUNT } from './fields';
import type { FormValues } from './form-values';

export function RewardTermsFields({ defaultType }: { defaultType: string }): ReactNode {
  return (
    <>
      <div className="pair">
        <Field label="Amount" name="amount" type="number" required min={1} max={MAX_AMOUNT} />
        <CurrencyField />
      </div>
      <Field label="Title" name="title" maxLength={200} hint="What the inbox shows." />
      <Field
        label="Type"
        name="type"
        required
        defaultValue={defaultType}
        pattern="\w{1,32}"
        hint="A code of letters, digits and underscores."
      />
      <div className="pair">
        <Field label="Available from" name="availableAt" type="datetime-local" hint="Blank for at once." />
        <Field label="Claim before" name="expiresAt" type="datetime-local" hint="Blank for no limit." />
      </div>
      <Field
        label="Days that it lasts once claimed"
        name="lifetimeDays"
        type="number"
        min={1}
        hint="Blank for the currency's usual lifetime."
      />
    </>
  );
}

export function readRewardTerms(
  values: FormValues,
): Omit<SchemaType<'RewardInput'>, 'userId' | 'currency'> & { currency: string } {
  const afterDays = values.optionalNumber('lifetimeDays');
  return {
    amount: values.number('amount'),
    currency: values.text('currency'),
    title: values.optionalText('title'),
    type: values.text('type').toUpperCase(),
    availableAt: values.optionalTime('availableAt'),
    expiresAt: values.optionalTime('expiresAt'),
    pointsExpiry: afterDays === null ? null : { afterDays },
  };
}
