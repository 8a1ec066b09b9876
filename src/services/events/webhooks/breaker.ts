const FAILURES_TO_OPEN = 5;
const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_HOLD_MS = 60_000;

/**
 * A circuit breaker that is asked before work is taken, where the usual kind wraps a call and fails it. So while it is
 * open, deliveries stay in the database, and use up no attempts.
 */
export class Breaker {
  private failures = 0;
  private pauses = 0;
  private pausedUntil = 0;
  private heldUntil = 0;

  /** When it is half-open, one request at a time may find out whether the endpoint is back. */
  stateAt(now: Date): 'closed' | 'open' | 'half-open' {
    if (now.getTime() < Math.max(this.pausedUntil, this.heldUntil)) return 'open';
    return this.failures < FAILURES_TO_OPEN ? 'closed' : 'half-open';
  }

  succeed(): void {
    this.failures = this.pauses = this.pausedUntil = 0;
  }

  fail(now: Date): void {
    // Requests that were already under way when it opened do not lengthen the pause.
    if (++this.failures < FAILURES_TO_OPEN || now.getTime() < this.pausedUntil) return;
    this.pausedUntil = now.getTime() + Math.min(FIRST_PAUSE_MS * 2 ** this.pauses++, LONGEST_PAUSE_MS);
  }

  /** Opens it at the receiver's request, which another request's success does not cancel. */
  hold(now: Date, ms: number): void {
    this.heldUntil = Math.max(this.heldUntil, now.getTime() + Math.min(ms, LONGEST_HOLD_MS));
  }
}
