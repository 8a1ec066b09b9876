import { createContext, use } from 'react';

interface Console {
  currencies: string[];
  operatorId: string;
  /** The operator is an admin, or else has the support role. The server decides; this only hides what it would refuse. */
  isAdmin: boolean;
  /** What the support role may still grant or adjust today, in each currency that allows any. Admins have no limit. */
  dailyLimits?: { currency: string; limit: number; remaining: number }[];
  /** Confirms a finished action, which may have removed its own button. */
  announce: (message: string) => void;
}

export const ConsoleContext = createContext<Console | null>(null);

export function useConsole(): Console {
  const value = use(ConsoleContext);
  if (!value) throw new Error('useConsole needs a <ConsolePage> above it.');
  return value;
}

/** Where it is true, no button that changes something is shown. */
export const ReadOnly = createContext(false);

/** The support role may read its operator's own account, and not change it. */
export function useIsReadOnly(userId: string): boolean {
  const { isAdmin, operatorId } = useConsole();
  return !isAdmin && operatorId === userId;
}
