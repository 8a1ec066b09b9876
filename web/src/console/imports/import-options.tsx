import type { ReactNode } from 'react';
import type { ImportOptions } from '../../../../src/domain/import-types';
import { Field } from '../forms/fields';
import type { FormValues } from '../forms/form-values';

// Each shows the command's flag, because that is how the reader's messages name it.
const TEXTS = [
  { name: 'batch', label: 'Batch name (--batch)', hint: 'A new name grants the same rows again.' },
  { name: 'timezone', label: 'Time zone (--timezone)', hint: 'Such as Asia/Seoul, UTC or +09:00.' },
  { name: 'dateFormat', label: 'Date format (--date-format)', hint: 'Such as DD/MM/YYYY.' },
  { name: 'numberFormat', label: 'Number format (--number-format)', hint: '1,000 or 1.000' },
  { name: 'encoding', label: 'Encoding (--encoding)', hint: 'Such as cp949 or windows-1252.' },
  { name: 'delimiter', label: 'Delimiter (--delimiter)', hint: 'One character, or tab.' },
  { name: 'sheet', label: 'Sheet (--sheet)', hint: 'Its name, or its position from 1.' },
  { name: 'hiddenRows', label: 'Hidden rows (--hidden-rows)', hint: 'include or skip' },
  { name: 'dst', label: 'Repeated hour (--dst)', hint: 'earlier or later' },
] as const satisfies { name: keyof ImportOptions; label: string; hint: string }[];

export function ImportOptionFields(): ReactNode {
  return (
    <>
      <label className="check">
        <input type="checkbox" name="skipInvalid" /> Skip rows with problems (--skip-invalid)
      </label>
      <details>
        <summary>More options</summary>
        <div className="option-grid">
          {TEXTS.map((field) => (
            <Field key={field.name} {...field} />
          ))}
          <label className="check">
            <input type="checkbox" name="literalIds" /> Take ids as written (--literal-ids)
          </label>
        </div>
      </details>
    </>
  );
}

export function readImportOptions(values: FormValues): ImportOptions {
  const options: ImportOptions = {
    skipInvalid: values.text('skipInvalid') === 'on',
    literalIds: values.text('literalIds') === 'on',
  };
  for (const { name } of TEXTS) if (values.text(name)) options[name] = values.text(name);
  return options;
}
