import { Command } from 'commander';
import { createApp } from '../app';
import { loadConfig } from '../config/config';
import { jwtSecret } from '../config/secrets';
import { startWorkers } from '../workers/workers';
import { keepHeapSmall } from './heap';
import { stopSignal } from './run';

export const serveCommand = new Command('serve')
  .description('answer the API, and run the background workers')
  .option('--no-workers', 'leave the background work to `claimbox worker`')
  .action(({ workers }: { workers: boolean }) => run({ api: true, workers }));

export const workerCommand = new Command('worker')
  .description('run only the background workers: webhooks, Kafka, expiry, jobs and pruning')
  .action(() => run({ api: false, workers: true }));

async function run(parts: { api: boolean; workers: boolean }): Promise<void> {
  keepHeapSmall();
  const config = loadConfig(process.env);
  // Everything that is wrong with the settings is said before the database is tried.
  if (parts.api) jwtSecret(config);
  const app = await createApp(config);
  const stopped = stopSignal();

  // Loaded here, so that the other commands start without the GraphQL stack.
  const [{ startServer }, { startMetricsServer }] = await Promise.all([
    import('../http/server.js'),
    import('../http/metrics-server.js'),
  ]);
  const metrics =
    config.METRICS_PORT === undefined ? undefined : await startMetricsServer(app, config.METRICS_PORT);
  const server = parts.api ? await startServer(app) : undefined;
  const workers = parts.workers && (config.WORKERS || !parts.api) ? startWorkers(app) : undefined;
  app.log.info({ url: server?.url, metricsUrl: metrics?.url, workers: workers !== undefined }, 'Started');

  await stopped;
  app.log.info('Stopping');
  await Promise.all([server?.close(), workers?.stop()]);
  await metrics?.close();
  await app.close();
}
