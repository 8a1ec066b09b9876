import { createContext, use } from 'react';

interface Console {
  currencies: string[];
  /** Confirms a finished action, which may have removed its own button. */
  announce: (message: string) => void;
}

export const ConsoleContext = createContext<Console | null>(null);

export function useConsole(): Console {
  const value = use(ConsoleContext);
  if (!value) throw new Error('useConsole needs a <ConsolePage> above it.');
  return value;
}
