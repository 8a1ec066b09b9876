import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { z } from 'zod';
import type { Announcement } from '../../../db/session';
import type { Logger } from '../../../runtime/log';
import { connectRedis } from '../../../runtime/redis';

const MAX_UNSENT = 10_000;
const CONNECT_WAIT_MS = 1000;
const PING_MS = 5000;

const message = z.object({
  origin: z.string(),
  changes: z.array(z.object({ type: z.string(), userId: z.string() })),
});

/** Carries changes between processes, as far as Redis is there to carry them. Nothing ever waits for it to be. */
export class RedisRelay {
  private readonly origin = randomUUID();
  private readonly channel: string;
  private readonly publisher: Redis;
  private subscriber?: Redis;
  private pings?: NodeJS.Timeout;
  /** Held while the connection is being made, as a command commits sooner than that. */
  private unsent: Announcement[] = [];
  private sent: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly url: string,
    private readonly log: Logger,
  ) {
    this.publisher = connectRedis(url, log).on('ready', () => this.flush());
    // Channels are shared by all of a server's databases, so the number keeps two installations apart.
    this.channel = `claimbox:inbox:${this.publisher.options.db ?? 0}`;
  }

  publish(changes: Announcement[]): void {
    for (const change of changes) if (this.unsent.length < MAX_UNSENT) this.unsent.push(change);
    this.flush();
  }

  /** Resolves once it is listening, or has found Redis away. */
  async listen(hear: (changes: Announcement[]) => void): Promise<void> {
    const subscriber = (this.subscriber = connectRedis(this.url, this.log));
    // Subscribing again changes nothing, so it serves as the ping that finds a connection gone silent.
    const subscribe = (): Promise<unknown> => subscriber.subscribe(this.channel).catch(() => undefined);
    this.pings = setInterval(() => void subscribe(), PING_MS).unref();
    subscriber.on('ready', () => void subscribe());
    subscriber.on('message', (_channel: string, text: string) => {
      try {
        const { origin, changes } = message.parse(JSON.parse(text));
        if (origin !== this.origin) hear(changes);
      } catch (error) {
        this.log.warn({ err: error, channel: this.channel }, 'Ignored a malformed message from Redis');
      }
    });
    await readyOrAway(subscriber);
    await subscribe();
  }

  async close(): Promise<void> {
    if (this.unsent.length > 0) await readyOrAway(this.publisher);
    await this.sent;
    clearInterval(this.pings);
    this.publisher.disconnect();
    this.subscriber?.disconnect();
  }

  private flush(): void {
    if (this.unsent.length === 0 || this.publisher.status !== 'ready') return;
    const text = JSON.stringify({ origin: this.origin, changes: this.unsent });
    this.unsent = [];
    // The connection reports its own trouble.
    this.sent = this.publisher.publish(this.channel, text).catch(() => undefined);
  }
}

function readyOrAway(redis: Redis): Promise<unknown> {
  return once(redis, 'ready', { signal: AbortSignal.timeout(CONNECT_WAIT_MS) }).catch(() => undefined);
}
