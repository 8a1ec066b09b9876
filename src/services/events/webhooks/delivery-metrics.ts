import { Counter, Gauge } from 'prom-client';
import { findEarliestDeadlines } from '../../../repositories/events/delivery.repository';
import { findEndpoints } from '../../../repositories/events/endpoint.repository';
import type { Core } from '../../core';
import { secondsSince } from '../lag';
import { queuedAt } from './retry-schedule';
import { OUTCOMES } from './sender';

export interface DeliveryMetrics {
  attempts: Counter<'outcome'>;
  failures: Counter;
}

export function registerDeliveryMetrics(
  { db, clock, metrics }: Core,
  countBroken: () => number,
): DeliveryMetrics {
  const registers = [metrics.registry];

  const readLags = async (): Promise<[string, number][]> => {
    const ids = (await findEndpoints(db.read())).map((endpoint) => endpoint.id);
    const deadlines = await findEarliestDeadlines(db.read(), ids);
    return ids.map((id) => {
      const deadline = deadlines.get(id);
      return [id, secondsSince(deadline && queuedAt(deadline), clock)];
    });
  };
  new Gauge({
    name: 'claimbox_webhook_lag_seconds',
    help: 'How long the oldest pending delivery has been queued, by endpoint id.',
    labelNames: ['endpoint_id'],
    registers,
    async collect() {
      const lags = await readLags().catch(() => []);
      this.reset();
      for (const [id, lag] of lags) this.set({ endpoint_id: id }, lag);
    },
  });

  new Gauge({
    name: 'claimbox_webhook_open_breakers',
    help: 'Endpoints whose circuit breaker is not closed in this process.',
    registers,
    collect() {
      this.set(countBroken());
    },
  });

  const attempts = new Counter({
    name: 'claimbox_webhook_attempts_total',
    help: 'Attempts to deliver an event, by outcome.',
    labelNames: ['outcome'],
    registers,
  });
  // A series that first appears at 1 shows no increase.
  for (const outcome of OUTCOMES) attempts.inc({ outcome }, 0);
  const failures = new Counter({
    name: 'claimbox_webhook_failed_deliveries_total',
    help: 'Deliveries given up on, which wait to be replayed.',
    registers,
  });
  return { attempts, failures };
}
