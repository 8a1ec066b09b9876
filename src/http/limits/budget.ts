import type { RequestError } from '../../domain/errors';
import { rateLimited } from './limits';

const SAVED_SECONDS = 10;
/** However slow the database was, a caller is kept out for no longer than this. */
const MAX_DEBT_SECONDS = 30;

/** The server's time that one caller may use. It is paid afterwards, so it can go into debt. A rate of 0 is no limit. */
export class Budget {
  private savedMs: number;
  private countedAt = 0;

  constructor(private readonly msPerSecond: number) {
    this.savedMs = SAVED_SECONDS * msPerSecond;
  }

  spend(ms: number): void {
    this.refill();
    this.savedMs = Math.max(this.savedMs - ms, -MAX_DEBT_SECONDS * this.msPerSecond);
  }

  /** How long until the debt is paid off. */
  get waitMs(): number {
    if (this.savedMs < 0) this.refill();
    return this.savedMs < 0 ? (-1000 * this.savedMs) / this.msPerSecond : 0;
  }

  get refusal(): RequestError | undefined {
    const { waitMs, msPerSecond } = this;
    if (waitMs === 0) return undefined;
    const message = `Large requests have used too much of the server's time: the limit is ${msPerSecond} ms a second.`;
    // A timer can fire a millisecond early, and the retry must not be refused for that.
    return rateLimited(message, waitMs + 5);
  }

  private refill(): void {
    const now = performance.now();
    const earned = ((now - this.countedAt) / 1000) * this.msPerSecond;
    this.savedMs = Math.min(this.savedMs + earned, SAVED_SECONDS * this.msPerSecond);
    this.countedAt = now;
  }
}
