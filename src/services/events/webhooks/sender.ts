import { setMaxListeners } from 'node:events';
import { Pool } from 'undici';
import type { Config } from '../../../config/config';
import { connectorFor, PrivateAddressError } from './connector';
import type { Message } from './message';

/** Up to this much of an answer is read and dropped, to keep the connection. A longer one closes it. */
const MAX_DRAINED_BYTES = 16 * 1024;

export const OUTCOMES = ['delivered', 'rejected', 'timeout', 'unreachable', 'blocked'] as const;

export interface Reply {
  outcome: (typeof OUTCOMES)[number];
  statusCode: number | null;
  /** Our own words: nothing that the receiver wrote is kept. */
  error: string | null;
  retryAfter?: string;
}

/** Posts to one URL, over connections of its own. It follows no redirect. */
export class Sender {
  private readonly pool: Pool;
  private readonly path: string;
  private readonly timeoutMs: number;
  private readonly closing = new AbortController();

  constructor(
    readonly url: string,
    { WEBHOOK_TIMEOUT_MS, WEBHOOK_ALLOW_PRIVATE }: Config,
  ) {
    const { origin, pathname, search } = new URL(url);
    this.path = pathname + search;
    this.timeoutMs = WEBHOOK_TIMEOUT_MS;
    const { signal } = this.closing;
    setMaxListeners(0, signal);
    this.pool = new Pool(origin, {
      connect: connectorFor(WEBHOOK_TIMEOUT_MS, WEBHOOK_ALLOW_PRIVATE, signal),
    });
  }

  /** Never rejects. The time-out covers everything from the look-up to the last byte. */
  async post(message: Message): Promise<Reply> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), this.timeoutMs);
    try {
      const { statusCode, headers, body } = await this.pool.request({
        method: 'POST',
        path: this.path,
        signal: timeout.signal,
        ...message,
      });
      // The status has decided the matter, whatever becomes of the body.
      await body.dump({ limit: MAX_DRAINED_BYTES }).catch(() => undefined);
      if (statusCode >= 200 && statusCode < 300) return { outcome: 'delivered', statusCode, error: null };
      const note = statusCode >= 300 && statusCode < 400 ? ' Redirects are not followed.' : '';
      const error = `It answered ${statusCode}.${note}`;
      return { outcome: 'rejected', statusCode, error, retryAfter: headers['retry-after']?.toString() };
    } catch (error) {
      return { statusCode: null, ...this.explain(error, timeout.signal.aborted) };
    } finally {
      clearTimeout(timer);
    }
  }

  get isDestroyed(): boolean {
    return this.pool.destroyed;
  }

  /** Requests under way fail at once. */
  destroy(): Promise<void> {
    const destroyed = this.pool.destroy();
    // The pool leaves alone a socket that is still connecting, which would keep the process alive until its time-out.
    this.closing.abort();
    return destroyed;
  }

  private explain(error: unknown, timedOut: boolean): Pick<Reply, 'outcome' | 'error'> {
    if (error instanceof PrivateAddressError) {
      return {
        outcome: 'blocked',
        error: 'Its address is not public, and WEBHOOK_ALLOW_PRIVATE is not set.',
      };
    }
    const { code, name } = error as NodeJS.ErrnoException;
    return timedOut || code === 'UND_ERR_CONNECT_TIMEOUT'
      ? { outcome: 'timeout', error: `It did not answer within ${this.timeoutMs} ms.` }
      : { outcome: 'unreachable', error: `The connection failed (${code ?? name}).` };
  }
}
