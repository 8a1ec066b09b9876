import { useEffect, useRef } from 'react';

/** Asks a query again when `value` changes, whether a claim's payload or a live change brought the news. */
export function useRefetchOnChange(value: number | string, refetch: () => Promise<unknown>): void {
  const shown = useRef(value);
  useEffect(() => {
    if (shown.current !== value) void refetch();
    shown.current = value;
  }, [value, refetch]);
}
