import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { DATABASES } from '../../support/databases';
import { CommandProcess } from '../../support/processes';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, Receiver, retire } from './receiver';

// Longer than a process is given to stop, so one that waited for a time-out would exit with 1.
const SETTINGS = { WEBHOOK_ALLOW_PRIVATE: 'true', WEBHOOK_TIMEOUT_MS: '60000' };

describe.each(DATABASES)('`claimbox worker` on %s', (kind) => {
  const server = useServer(kind, SETTINGS);
  let worker: CommandProcess;
  let receiver: Receiver;
  beforeEach(async () => {
    receiver = await new Receiver().start(server);
    worker = new CommandProcess(['worker'], { ...server.env, JWT_SECRET: '', METRICS_PORT: '0' });
  });
  afterEach(async () => {
    await worker.stop();
    await retire([receiver], []);
  });

  it('delivers with no API and no token settings, and serves its own metrics and probes', async () => {
    const [, url] = await worker.waitForOutput(/"metricsUrl":"(.*?)"/);
    await causeEvents(server, 3);
    await until(async () => (await receiver.count('DELIVERED')) === 3);

    const metrics = await (await fetch(`${url}/metrics`)).text();
    expect(metrics).toContain('claimbox_webhook_attempts_total{outcome="delivered"} 3');
    expect((await fetch(`${url}/readyz`)).status).toBe(200);
    expect(worker.stdout).not.toContain('"url"');
  });

  it('stops on SIGTERM without waiting for an answer or a handshake, and hands those deliveries back', async () => {
    const handshakes: Socket[] = [];
    const mute = createServer((socket) => handshakes.push(socket.on('error', () => undefined)));
    await once(mute.listen(0, '127.0.0.1'), 'listening');
    try {
      const url = `https://127.0.0.1:${(mute.address() as AddressInfo).port}/`;
      await server.admin.mutate('createWebhookEndpoint', { url }, 'secret');
      receiver.behaviour = () => undefined;
      await causeEvents(server, 20);
      await until(() => receiver.requests.length === 20 && handshakes.length === 20);

      expect([await worker.stop('SIGTERM'), worker.stderr]).toEqual([0, '']);
      const sql = "select attempts, lease_id from webhook_deliveries where status = 'PENDING'";
      expect(await server.select(sql)).toEqual(Array(40).fill({ attempts: 0, lease_id: null }));
    } finally {
      await worker.stop();
      mute.close();
      for (const socket of handshakes) socket.destroy();
    }
  }, 60_000);
});
