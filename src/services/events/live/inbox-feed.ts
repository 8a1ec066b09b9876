import { Gauge } from 'prom-client';
import type { Announcement } from '../../../db/session';
import { userDeleted } from '../../../domain/errors';
import type { Core } from '../../core';
import { type Change, ChangeStream } from './change-stream';
import { RedisRelay } from './redis-relay';

/** Tells subscribers of their own user's committed changes: this process's directly, and others' through Redis. */
export class InboxFeed {
  private readonly streams = new Map<string, Set<ChangeStream>>();
  private readonly relay?: RedisRelay;
  private readonly open: Gauge;

  constructor({ db, config, log, metrics }: Core) {
    this.open = new Gauge({
      name: 'claimbox_subscriptions',
      help: 'Open subscriptions.',
      registers: [metrics.registry],
    });
    if (config.REDIS_URL !== undefined) this.relay = new RedisRelay(config.REDIS_URL, log);
    db.onCommit((announcements) => {
      // A partial failure changes nothing by itself. What that claim paid comes as rewards.claimed.
      const changes = announcements.filter(({ type }) => type !== 'claim.partially_failed');
      this.tell(changes);
      this.relay?.publish(changes);
    });
  }

  /** Starts hearing other processes. Only one that serves subscribers needs to. */
  async listen(): Promise<void> {
    await this.relay?.listen((changes) => this.tell(changes));
  }

  /** `recheck` runs before each change is handed over, and says whether the user has been deleted. */
  subscribe(userId: string, recheck: () => Promise<boolean>): AsyncIterableIterator<Change> {
    const own = this.streams.get(userId) ?? new Set();
    const stream: ChangeStream = new ChangeStream({
      beforeEach: async () => ((await recheck()) ? userDeleted() : undefined),
      onEnd: () => {
        this.open.dec();
        own.delete(stream);
        if (own.size === 0) this.streams.delete(userId);
      },
    });
    this.streams.set(userId, own.add(stream));
    this.open.inc();
    return stream;
  }

  async close(): Promise<void> {
    await this.relay?.close();
  }

  private tell(changes: Announcement[]): void {
    for (const { type, userId } of changes) {
      for (const stream of this.streams.get(userId) ?? []) {
        if (type === 'user.deleted') stream.end(userDeleted());
        else stream.push(type);
      }
    }
  }
}
