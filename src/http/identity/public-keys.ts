import { get as httpGet, type IncomingMessage } from 'node:http';
import { get as httpsGet } from 'node:https';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  createLocalJWKSet,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from 'jose';
import { OperatorError, type RequestError, unavailable } from '../../domain/errors';
import type { Core } from '../../services/core';
import { Starts } from '../limits/starts';

/** Keys older than this are fetched again, so that a withdrawn one stops working. */
const FRESH_MS = 10 * 60_000;
/** While they cannot be fetched, they keep working up to this age. */
const USABLE_MS = 6 * 3_600_000;
/** How long a request waits for fresh keys when it has usable ones. */
const PATIENCE_MS = 1000;
/** Anyone can send a token with an unknown key, so this is what protects the provider. */
const FETCH_INTERVAL_MS = 1000;
const FETCH_TIMEOUT_MS = 5000;
/** How many tokens that no known key accepts may wait for the next fetch. They stay though their clients go. */
export const MAX_DOUBTFUL = 1000;

/** The keys at JWKS_URL. jose's own remote set forgets them during an outage, and misses a rotation for 30 s. */
export class PublicKeys {
  private known?: { find: JWTVerifyGetKey; fetchedAt: number };
  /** Why the last fetch failed, if it did. */
  private failure?: unknown;
  private running?: Promise<void>;
  private queued?: Promise<void>;
  private doubtful = 0;
  private readonly retries = new Starts({ givesWay: false });
  private nextTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly url: string,
    private readonly core: Pick<Core, 'clock' | 'log'>,
  ) {}

  async verify(token: string, options: JWTVerifyOptions): Promise<JWTPayload> {
    if (this.age() >= FRESH_MS) {
      const fetched = this.running ?? this.fetchSoon();
      if (this.age() >= USABLE_MS) await fetched;
      else if (!this.failure) await Promise.race([fetched, sleep(PATIENCE_MS, null, { ref: false })]);
    }
    try {
      return await this.verifyWithKnown(token, options);
    } catch (error) {
      const unknownKey = error instanceof errors.JWKSNoMatchingKey;
      if (!unknownKey && !(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
      // The key may be new. A fetch that is already running may have begun before it was published.
      await this.untilRefetched();
      if (unknownKey && this.failure) throw this.unreachable();
      return this.verifyWithKnown(token, options);
    }
  }

  private async untilRefetched(): Promise<void> {
    if (this.doubtful >= MAX_DOUBTFUL)
      throw unavailable('Too many tokens are waiting for new keys. Try again shortly.');
    this.doubtful++;
    await this.fetchSoon();
    // Checking them all again in one turn would hold up everybody else.
    await this.retries.take();
    this.doubtful--;
  }

  private age(): number {
    return this.known ? this.core.clock().getTime() - this.known.fetchedAt : Infinity;
  }

  private async verifyWithKnown(token: string, options: JWTVerifyOptions): Promise<JWTPayload> {
    if (!this.known || this.age() >= USABLE_MS) throw this.unreachable();
    try {
      return (await jwtVerify(token, this.known.find, options)).payload;
    } catch (error) {
      if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
      // A token with no `kid` matches both the old key and the new one during a rotation.
      for await (const key of error) {
        try {
          return (await jwtVerify(token, key, options)).payload;
        } catch (rejection) {
          if (!(rejection instanceof errors.JWSSignatureVerificationFailed)) throw rejection;
        }
      }
      throw new errors.JWSSignatureVerificationFailed();
    }
  }

  /** Resolves after a fetch that begins later than this call. All who wait for the same turn share one. */
  private fetchSoon(): Promise<void> {
    return (this.queued ??= this.nextTurn.then(async () => {
      this.queued = undefined;
      this.running = this.fetch().finally(() => (this.running = undefined));
      this.nextTurn = Promise.all([this.running, sleep(FETCH_INTERVAL_MS, null, { ref: false })]);
      await this.running;
    }));
  }

  private async fetch(): Promise<void> {
    const { clock, log } = this.core;
    try {
      this.known = { find: createLocalJWKSet(await download(this.url)), fetchedAt: clock().getTime() };
      if (this.failure) log.info('The keys at JWKS_URL can be fetched again');
      this.failure = undefined;
    } catch (error) {
      if (!this.failure) log.warn({ err: error }, 'The keys at JWKS_URL could not be fetched');
      this.failure = error;
    }
  }

  /** The token may be fine, and a 401 would make the client sign its user out. */
  private unreachable(): RequestError {
    return unavailable('The keys at JWKS_URL could not be fetched. Try again shortly.', this.failure);
  }
}

async function download(address: string): Promise<JSONWebKeySet> {
  const url = new URL(address);
  const get = url.protocol === 'https:' ? httpsGet : httpGet;
  const options = { headers: { 'user-agent': 'claimbox' }, signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) };
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, options, resolve).on('error', reject);
  });
  if (response.statusCode === 200) return (await json(response)) as JSONWebKeySet;
  response.destroy();
  throw new OperatorError(`JWKS_URL answered ${response.statusCode}.`);
}
