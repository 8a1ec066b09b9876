import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Json } from '../../support/client';
import { useServer } from '../../support/test-server';

const text = readFileSync(join(__dirname, '../../../deploy/grafana-dashboard.json'), 'utf8');
const queries: string[] = JSON.parse(text).panels.flatMap(({ targets = [] }: Json) =>
  targets.map(({ expr }: Json) => expr),
);
const metricsIn = (source: string) =>
  source.match(/claimbox_\w+/g)!.map((name) => name.replace(/_(bucket|sum|count)$/, ''));

describe('the Grafana dashboard', () => {
  const server = useServer('embedded');

  it('names every metric that the server has, and no other', () => {
    const names = server.app.metrics.registry.getMetricsAsArray().map(({ name }) => name);
    expect(new Set(metricsIn(text))).toEqual(new Set(names));
  });

  it('groups and filters by labels that those metrics have', () => {
    for (const query of queries) {
      const { labelNames }: Json = server.app.metrics.registry.getSingleMetric(metricsIn(query)[0]);
      const used = query.match(/(?<=by \()\w+|\w+(?==~?")/g);
      // Prometheus adds `job`, and a histogram's buckets have `le`.
      expect([...labelNames, 'job', 'le']).toEqual(expect.arrayContaining(used!));
    }
  });
});
