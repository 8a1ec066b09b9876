import { Gauge } from 'prom-client';
import type { Session } from '../../db/session';
import type { Clock, Core } from '../core';

export function secondsSince(time: Date | undefined, clock: Clock): number {
  return time ? Math.max(0, clock().getTime() - time.getTime()) / 1000 : 0;
}

/**
 * A lag is read from the database when it is scraped, so that a server reports it even when no worker is running.
 * If the database cannot be read the lag is unknown, and the other metrics are still served.
 */
export function registerLag(
  { db, clock, metrics }: Core,
  name: string,
  help: string,
  findOldest: (session: Session) => Promise<Date | undefined>,
): void {
  new Gauge({
    name,
    help,
    registers: [metrics.registry],
    async collect() {
      const lag = findOldest(db.read()).then((time) => secondsSince(time, clock));
      this.set(await lag.catch(() => NaN));
    },
  });
}
