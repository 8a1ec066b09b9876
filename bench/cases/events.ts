import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DatabaseServer } from '../../scripts/database-server';
import { Dataset } from '../dataset';
import { interleave } from '../load';
import { judge, printSummaries } from '../report';
import { cpuMilliseconds, Target } from '../target';
import { asAdmin, claimLoad } from '../workloads';

const BACKLOG = 30_000;
const LOCAL_RECEIVERS = { WEBHOOK_ALLOW_PRIVATE: 'true' };

/** Adds an endpoint that listens in this process, and returns the function that closes it. */
async function addEndpoint(target: Target, listener: RequestListener): Promise<() => void> {
  const receiver = createServer(listener).listen(0, '127.0.0.1');
  await once(receiver, 'listening');
  const url = `http://127.0.0.1:${(receiver.address() as AddressInfo).port}/`;
  const { createWebhookEndpoint } = await asAdmin<{ createWebhookEndpoint: { secret: string | null } }>(
    target,
    `mutation { createWebhookEndpoint(input: { url: "${url}" }) { secret } }`,
  );
  if (!createWebhookEndpoint.secret) throw new Error('The endpoint was refused.');
  return () => receiver.close().closeAllConnections();
}

async function drainThenIdle(server: DatabaseServer): Promise<void> {
  const data = await Dataset.create(server, 1_000_000);
  const withoutWorkers = await Target.product(data, { ...LOCAL_RECEIVERS, WORKERS: 'false' });
  const received = new Set<unknown>();
  const close = await addEndpoint(withoutWorkers, (request, response) => {
    received.add(request.headers['webhook-id']);
    request.resume().on('end', () => response.end());
  });
  await claimLoad(withoutWorkers, { clients: 64, requests: BACKLOG });
  await withoutWorkers.stop();

  const product = await Target.product(data, LOCAL_RECEIVERS);
  const [start, before] = [performance.now(), received.size];
  while (received.size < BACKLOG) {
    if (performance.now() - start > 300_000) throw new Error(`Only ${received.size} events arrived.`);
    await sleep(10);
  }
  judge(
    'Events/s out of a backlog',
    ((BACKLOG - before) * 1000) / (performance.now() - start),
    'at least',
    1000,
  );

  // The first minute includes V8 handing back the heap that the backlog grew, which it does once.
  for (const minute of ['first', 'second']) {
    const cpu = cpuMilliseconds(product.pid);
    await sleep(60_000);
    const share = (cpuMilliseconds(product.pid) - cpu) / 60_000;
    judge(`Percent of a core in the ${minute} idle minute`, share * 100, 'at most', 2);
  }
  await product.stop();
  close();
  await data.remove();
}

async function deadEndpoints(server: DatabaseServer): Promise<void> {
  const start = async (): Promise<Target> =>
    Target.product(await Dataset.create(server, 1_000_000), LOCAL_RECEIVERS);
  const [none, hanging, resetting] = [await start(), await start(), await start()];
  const closers = [
    await addEndpoint(hanging, () => undefined),
    await addEndpoint(resetting, (request) => request.socket.destroy()),
  ];
  const load = { clients: 64, requests: 10_000 };
  const rates = await interleave({
    'No endpoint': () => claimLoad(none, load),
    'One that hangs': () => claimLoad(hanging, load),
    'One that drops connections': () => claimLoad(resetting, load),
  });
  printSummaries('Claims beside a dead endpoint, 64 clients', rates);
  for (const name of ['One that hangs', 'One that drops connections'] as const) {
    judge(
      `Claims/s against no endpoint: ${name}`,
      rates[name].perSecond / rates['No endpoint'].perSecond,
      'at least',
      0.8,
    );
  }
  for (const close of closers) close();
  for (const target of [none, hanging, resetting]) await target.stop().then(() => target.data.remove());
}

export async function events(server: DatabaseServer): Promise<void> {
  await drainThenIdle(server);
  await deadEndpoints(server);
}
