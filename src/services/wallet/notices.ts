import type { PointLot } from '../../entities/wallet/lot.entity';

const DAY_MS = 86_400_000;

// `noticeDays` is always in the order that notices are sent: the most days first.

function timeOf(expiresAt: Date, days: number): Date {
  return new Date(expiresAt.getTime() - days * DAY_MS);
}

/** For a lot that is credited now. Of the notice days that have already passed, only the nearest is sent. */
export function firstNoticeAt(expiresAt: Date, noticeDays: readonly number[], now: Date): Date | null {
  const days = noticeDays.findLast((each) => timeOf(expiresAt, each) <= now) ?? noticeDays[0];
  return days === undefined ? null : timeOf(expiresAt, days);
}

/** The notice days to send now, and when to look again. An empty lot is not looked at again until it is credited. */
export function decideNotices(
  { expiresAt, amount, noticeAt, noticedDays }: PointLot,
  noticeDays: readonly number[],
  now: Date,
): { due: number[]; noticeAt: Date | null } {
  if (amount <= 0 || expiresAt <= now) return { due: [], noticeAt: null };
  const unsent = noticeDays.filter(
    (days) => days < (noticedDays ?? Infinity) && timeOf(expiresAt, days) >= (noticeAt ?? now),
  );
  const due = unsent.filter((days) => timeOf(expiresAt, days) <= now);
  const next = unsent[due.length];
  return { due, noticeAt: next === undefined ? null : timeOf(expiresAt, next) };
}
