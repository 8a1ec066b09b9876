import { isIP } from 'node:net';
import { Redis } from 'ioredis';
import type { Logger } from './log';

const ROLE_CHECK_MS = 5000;
const WARNING_GAP_MS = 60_000;

/** A connection that fails commands at once while Redis is away, and keeps trying to come back. */
export function connectRedis(url: string, log: Logger): Redis {
  const { protocol, hostname } = new URL(url);
  const named = !isIP(hostname.replace(/^\[|\]$/g, ''));
  const redis = new Redis(url, {
    // Node sends no server name by itself, and a hosted Redis may need it to choose the certificate.
    ...(protocol === 'rediss:' && named && { tls: { servername: hostname } }),
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: 200,
    // Drops a connection that has gone silent, so that later commands do not each wait for the time-out.
    socketTimeout: 1000,
    retryStrategy: (attempt) => Math.min(attempt * 100, 2000),
    reconnectOnError: (error) => error.message.includes('READONLY') && warnOfReplica(),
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

  let warnedAt = -Infinity;
  function warnOfReplica(): true {
    if (performance.now() - warnedAt < WARNING_GAP_MS) return true;
    warnedAt = performance.now();
    log.warn(
      'Redis is read-only; limits and live updates are per process until REDIS_URL leads to a primary',
    );
    return true;
  }

  // After a failover, only a new connection reaches the new primary. A replica takes PUBLISH without an error, and
  // passes it to no other server, so waiting for READONLY is not enough.
  const roleCheck = setInterval(() => {
    redis.info('replication').then(
      (info) => info.includes('slave_read_only:1') && warnOfReplica() && redis.disconnect(true),
      // The connection reports its own trouble.
      () => undefined,
    );
  }, ROLE_CHECK_MS).unref();
  redis.once('end', () => clearInterval(roleCheck));
  return redis;
}
