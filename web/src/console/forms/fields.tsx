import { type ComponentProps, type ReactNode, useId } from 'react';
import { formatCode } from '../../format/names';
import { useConsole } from '../console-context';

export const MAX_AMOUNT = 1e12;

export function Field({
  label,
  hint,
  ...input
}: ComponentProps<'input'> & { label: string; hint?: string }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <input id={id} autoComplete="off" aria-describedby={hint && `${id}-hint`} {...input} />
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function SelectField({ label, ...select }: ComponentProps<'select'> & { label: string }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} {...select} />
    </div>
  );
}

/** The support role is offered only the currencies in which it has a daily limit. */
export function CurrencyField(): ReactNode {
  const { currencies, dailyLimits } = useConsole();
  return (
    <SelectField label="Currency" name="currency">
      {(dailyLimits?.map(({ currency }) => currency) ?? currencies).map((currency) => (
        <option key={currency} value={currency}>
          {formatCode(currency)}
        </option>
      ))}
    </SelectField>
  );
}
