import { Counter, Gauge, Histogram, Registry } from 'prom-client';

export interface PoolUse {
  used: number;
  free: number;
  waiting: number;
}

/** What one process counts. The workers add their own metrics to the same registry. */
export class Metrics {
  readonly registry = new Registry();

  readonly claims = this.counter('claimbox_claims_total', 'Claims answered, by status.', ['status']);
  readonly claimItems = this.counter('claimbox_claim_items_total', 'Rewards asked for, by outcome.', [
    'outcome',
  ]);
  readonly partialFailures = this.counter(
    'claimbox_claim_partial_failures_total',
    'Claims that credited some rewards and not others.',
  );
  readonly versionConflicts = this.counter(
    'claimbox_version_conflicts_total',
    'Transactions that lost a race at a version guard.',
  );
  readonly retries = this.counter('claimbox_transaction_retries_total', 'Transactions run again, by cause.', [
    'cause',
  ]);
  readonly batchSize = new Histogram({
    name: 'claimbox_claim_batch_size',
    help: 'Claims that shared one transaction.',
    buckets: [1, 2, 5, 10, 20, 50, 100],
    registers: [this.registry],
  });
  readonly requestDuration = new Histogram({
    name: 'claimbox_request_duration_seconds',
    help: 'Time to answer an HTTP request, by route and status code.',
    labelNames: ['route', 'code'],
    buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
    registers: [this.registry],
  });

  watchPool(read: () => PoolUse): void {
    new Gauge({
      name: 'claimbox_pool_connections',
      help: 'Database connections used and free, and requests waiting for one.',
      labelNames: ['state'],
      registers: [this.registry],
      collect() {
        const use = read();
        for (const state of ['used', 'free', 'waiting'] as const) this.set({ state }, use[state]);
      },
    });
  }

  private counter<Label extends string>(
    name: string,
    help: string,
    labelNames: Label[] = [],
  ): Counter<Label> {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }
}
