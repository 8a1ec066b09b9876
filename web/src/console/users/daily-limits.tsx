import type { ReactNode } from 'react';
import { formatAmount, formatNumber } from '../../format/amounts';
import { Notice } from '../../ui/notice';
import { useConsole } from '../console-context';

/** Tells a support operator what they have left. It shows an admin nothing. */
export function DailyLimits(): ReactNode {
  const left = useConsole().dailyLimits?.map(
    ({ remaining, limit, currency }) => `${formatNumber(remaining)} of ${formatAmount(limit, currency)}`,
  );
  return left && <Notice tone="accent">You can still grant or adjust {left.join(' and ')} today.</Notice>;
}
