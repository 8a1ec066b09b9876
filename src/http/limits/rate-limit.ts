import type { Redis } from 'ioredis';
import {
  type RateLimiterAbstract,
  RateLimiterMemory,
  RateLimiterRedis,
  RateLimiterRes,
} from 'rate-limiter-flexible';
import { type Actor, Role } from '../../domain/actor';
import type { Config } from '../../config/config';
import type { Logger } from '../../runtime/log';
import { connectRedis } from '../../runtime/redis';
import { rateLimited } from './limits';

/** Counts each end user's mutations: in Redis when there is one and it answers, and in memory otherwise. */
export class MutationLimiter {
  private readonly limiter?: RateLimiterAbstract;
  private readonly redis?: Redis;

  constructor({ RATE_LIMIT_PER_MINUTE: points, REDIS_URL }: Config, log: Logger) {
    if (points === 0) return;
    const options = { points, duration: 60, keyPrefix: 'claimbox:mutations' };
    const local = new RateLimiterMemory(options);
    this.redis = REDIS_URL === undefined ? undefined : connectRedis(REDIS_URL, log);
    this.limiter = this.redis
      ? new RateLimiterRedis({
          ...options,
          storeClient: this.redis,
          insuranceLimiter: local,
          rejectIfRedisNotReady: true,
        })
      : local;
  }

  async admit(actor: Actor): Promise<void> {
    if (!this.limiter || actor.role !== Role.User) return;
    try {
      await this.limiter.consume(actor.id);
    } catch (refusal) {
      if (!(refusal instanceof RateLimiterRes)) throw refusal;
      throw rateLimited(
        `Too many mutations: the limit is ${this.limiter.points} a minute.`,
        refusal.msBeforeNext,
      );
    }
  }

  close(): void {
    this.redis?.disconnect();
  }
}
