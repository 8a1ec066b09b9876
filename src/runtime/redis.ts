import { Redis } from 'ioredis';
import type { Logger } from './log';

/** A connection that fails commands at once while Redis is away, and keeps trying to come back. */
export function connectRedis(url: string, log: Logger): Redis {
  const redis = new Redis(url, {
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: 200,
    // Drops a connection that has gone silent, so that later commands do not each wait for the time-out.
    socketTimeout: 1000,
    retryStrategy: (attempt) => Math.min(attempt * 100, 2000),
  });
  let reported = false;
  redis.on('ready', () => (reported = false));
  redis.on('error', (error) => {
    if (!reported)
      log.warn(
        { err: error },
        'Redis is unreachable; limits and live updates are per process until it is back',
      );
    reported = true;
  });
  return redis;
}
