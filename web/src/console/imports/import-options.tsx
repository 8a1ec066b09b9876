import type { ReactNode } from 'react';
import type { ImportOptions } from '../../../../src/domain/import-types';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';
import { LABELS } from './option-labels';

const TEXTS = [
  { name: 'batch', hint: 'A new name grants the same rows again.' },
  { name: 'timezone', hint: 'Such as Asia/Seoul, UTC or +09:00.' },
  { name: 'dateFormat', hint: 'Such as DD/MM/YYYY.' },
  { name: 'numberFormat', hint: '1,000 or 1.000' },
  { name: 'amountUnit', hint: 'Such as 원, if one of it is one point.' },
  { name: 'encoding', hint: 'Such as cp949 or windows-1252.' },
  { name: 'delimiter', hint: 'One character, or tab.' },
  { name: 'sheet', hint: 'Its name, or its position from 1.' },
  { name: 'hiddenRows', hint: 'include or skip' },
  { name: 'dst', hint: 'earlier or later' },
] as const;

const COLUMNS = [
  'user_id',
  'type',
  'amount',
  'currency',
  'title',
  'reference',
  'available_at',
  'expires_at',
  'points_expire_at',
];

export function ImportOptionFields(): ReactNode {
  return (
    <>
      <Tick name="skipInvalid" />
      <Tick name="autoClaim" />
      <details>
        <summary>{LABELS.column}</summary>
        <p>
          <small>
            If the file has its own name for a column, such as 회원번호 for user_id, enter it here.
          </small>
        </p>
        <div className="option-grid">
          {COLUMNS.map((column) => (
            <Field key={column} name={`column.${column}`} label={column} />
          ))}
        </div>
      </details>
      <details>
        <summary>More options</summary>
        <div className="option-grid">
          {TEXTS.map(({ name, hint }) => (
            <Field key={name} name={name} label={LABELS[name]} hint={hint} />
          ))}
          <Tick name="literalIds" />
        </div>
      </details>
    </>
  );
}

function Tick({ name }: { name: keyof typeof LABELS }): ReactNode {
  return (
    <label className="check">
      <input type="checkbox" name={name} /> {LABELS[name]}
    </label>
  );
}

export function readImportOptions(values: FormValues): ImportOptions {
  const nameOf = (column: string): string => values.text(`column.${column}`);
  const options: ImportOptions = {
    skipInvalid: values.text('skipInvalid') === 'on',
    autoClaim: values.text('autoClaim') === 'on',
    literalIds: values.text('literalIds') === 'on',
    column: COLUMNS.filter(nameOf).map((column) => `${column}=${nameOf(column)}`),
  };
  for (const { name } of TEXTS) if (values.text(name)) options[name] = values.text(name);
  return options;
}
