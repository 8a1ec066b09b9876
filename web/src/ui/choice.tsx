import type { ReactNode } from 'react';

interface Props<Value> {
  label: string;
  options: readonly Value[];
  value: Value;
  format: (option: Value) => string;
  onChange: (option: Value) => void;
}

/** A row of buttons of which one is pressed. With nothing to choose between, it shows nothing. */
export function Choice<Value extends string | number>(props: Props<Value>): ReactNode {
  const { label, options, value, format, onChange } = props;
  if (options.length < 2) return null;
  return (
    <div className="choice" role="group" aria-label={label}>
      {options.map((option) => (
        <button key={option} aria-pressed={option === value} onClick={() => onChange(option)}>
          {format(option)}
        </button>
      ))}
    </div>
  );
}
