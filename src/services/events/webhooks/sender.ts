import { Agent as HttpAgent, type IncomingMessage, request } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import { isIP } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import type { Config } from '../../../config/config';
import { checkedLookup, PrivateAddressError } from './lookup';
import type { Message } from './message';
import { isPublicAddress } from './public-address';

/** Shorter than the five seconds after which many servers close an idle connection, perhaps under a new request. */
const IDLE_CONNECTION_MS = 4000;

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

/**
 * Posts to one URL, over connections of its own. It follows no redirect. It uses Node's own client because undici,
 * and so `fetch`, drops a connection on which it gets a `100 Continue` that it did not ask for.
 */
export class Sender {
  isDestroyed = false;
  private readonly target: ReturnType<typeof urlToHttpOptions>;
  private readonly agent: HttpAgent;
  private readonly timeoutMs: number;
  private readonly isBlocked: boolean;

  constructor(
    readonly url: string,
    { WEBHOOK_TIMEOUT_MS, WEBHOOK_ALLOW_PRIVATE }: Config,
  ) {
    this.target = urlToHttpOptions(new URL(url));
    this.timeoutMs = WEBHOOK_TIMEOUT_MS;
    const allows = (address: string): boolean => WEBHOOK_ALLOW_PRIVATE || isPublicAddress(address);
    // An IP literal is dialled without a look-up, so it is checked here.
    const host = this.target.hostname ?? '';
    this.isBlocked = isIP(host) !== 0 && !allows(host);
    this.agent = new (this.target.protocol === 'https:' ? HttpsAgent : HttpAgent)({
      keepAlive: true,
      timeout: IDLE_CONNECTION_MS,
      lookup: checkedLookup(allows),
      // With this, Node always asks the look-up for the whole list of addresses.
      autoSelectFamily: true,
    });
  }

  /** Never rejects. The time-out covers everything from the look-up to the last byte. */
  async post(message: Message): Promise<Reply> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), this.timeoutMs);
    try {
      const { statusCode = 0, headers } = await this.exchange(message, timeout.signal);
      if (statusCode >= 200 && statusCode < 300) return { outcome: 'delivered', statusCode, error: null };
      const note = statusCode >= 300 && statusCode < 400 ? ' Redirects are not followed.' : '';
      const error = `It answered ${statusCode}.${note}`;
      return { outcome: 'rejected', statusCode, error, retryAfter: headers['retry-after'] };
    } catch (error) {
      return { statusCode: null, ...this.explain(error, timeout.signal.aborted) };
    } finally {
      clearTimeout(timer);
    }
  }

  /** Requests under way fail at once. */
  destroy(): void {
    this.isDestroyed = true;
    this.agent.destroy();
  }

  /** Ends when the request does. Once a status has come it decides the matter, whatever becomes of the body. */
  private exchange({ headers, body }: Message, signal: AbortSignal): Promise<IncomingMessage> {
    if (this.isBlocked) return Promise.reject(new PrivateAddressError());
    return new Promise((resolve, reject) => {
      let answer: IncomingMessage | undefined;
      let failure: Error | undefined;
      request({ ...this.target, method: 'POST', headers, agent: this.agent, signal }, (response) => {
        answer = response;
        let drained = 0;
        response.on('data', (chunk: Buffer) => {
          if ((drained += chunk.length) > MAX_DRAINED_BYTES) response.destroy();
        });
      })
        .on('error', (error) => (failure ??= error))
        .on('close', () => (answer ? resolve(answer) : reject(failure ?? new Error('No answer'))))
        .end(body);
    });
  }

  private explain(error: unknown, timedOut: boolean): Pick<Reply, 'outcome' | 'error'> {
    if (error instanceof PrivateAddressError) {
      return {
        outcome: 'blocked',
        error: 'Its address is not public, and WEBHOOK_ALLOW_PRIVATE is not set.',
      };
    }
    const { code, name } = error as NodeJS.ErrnoException;
    return timedOut
      ? { outcome: 'timeout', error: `It did not answer within ${this.timeoutMs} ms.` }
      : { outcome: 'unreachable', error: `The connection failed (${code ?? name}).` };
  }
}
