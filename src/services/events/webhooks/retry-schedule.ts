const SECOND = 1000;
const HOUR = 3600 * SECOND;
const RETRY_PERIOD = 24 * HOUR;
const LONGEST_WAIT = 2 * HOUR;

/** When a delivery queued now stops being retried. */
export function deadlineFrom(now: Date): Date {
  return new Date(now.getTime() + RETRY_PERIOD);
}

export function queuedAt(deadline: Date): Date {
  return new Date(deadline.getTime() - RETRY_PERIOD);
}

/** One second after the first attempt, doubling up to two hours, give or take a quarter. */
export function backOffMs(attempts: number): number {
  return Math.round(Math.min(SECOND * 2 ** (attempts - 1), LONGEST_WAIT) * (0.75 + Math.random() / 2));
}

/** Reads a Retry-After header, in seconds or as a date. Zero if there is none to read; at most a day. */
export function retryAfterMs(header: string | undefined, now: Date): number {
  const text = header?.trim();
  if (!text) return 0;
  // Of HTTP's three date formats one names no zone, and Date.parse would take it for local time.
  const wait = /^\d+$/.test(text)
    ? Number(text) * SECOND
    : Date.parse(`${text.replace(/ GMT$/, '')} GMT`) - now.getTime();
  return wait > 0 ? Math.min(wait, RETRY_PERIOD) : 0;
}
