import { fastify } from 'fastify';
import { collectDefaultMetrics } from 'prom-client';
import type { Backend } from '../services';
import { serveHealth } from './health';
import { listen } from './listen';
import type { Server } from './server';

/** Metrics have a port of their own, so that exposing the API never exposes them. A worker's probes go here too. */
export async function startMetricsServer({ config, metrics, db }: Backend, port: number): Promise<Server> {
  const { registry } = metrics;
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  const server = fastify({ forceCloseConnections: true });
  server.get('/metrics', async (_request, reply) =>
    reply.type(registry.contentType).send(await registry.metrics()),
  );
  serveHealth(server, db);
  return { url: await listen(server, config.METRICS_HOST, port, 'METRICS_'), close: () => server.close() };
}
