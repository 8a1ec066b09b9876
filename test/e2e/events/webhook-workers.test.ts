import { startWorkers, type Workers } from '../../../src/workers/workers';
import { DATABASES, holdLock, MYSQL_ONLY } from '../../support/databases';
import { CommandProcess, ServerProcess } from '../../support/processes';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, DAY, Receiver, retire, SECOND } from './receiver';

const SETTINGS = { WEBHOOK_ALLOW_PRIVATE: 'true', WEBHOOK_TIMEOUT_MS: '60000' };

/** A server with no workers, and the means to start what each test needs. */
function useWorkshop(kind: (typeof DATABASES)[number]) {
  const server = useServer(kind, SETTINGS);
  const receivers: Receiver[] = [];
  const running: Workers[] = [];
  const commands: CommandProcess[] = [];
  afterEach(async () => {
    await Promise.all(commands.splice(0).map((command) => command.stop()));
    await retire(receivers.splice(0), running.splice(0));
  });
  return {
    server,
    commands,
    work: (on = server) => running[running.push(startWorkers(on.app)) - 1],
    async receive(options?: Parameters<Receiver['start']>[1]) {
      return receivers[receivers.push(await new Receiver().start(server, options)) - 1];
    },
  };
}

describe.each(DATABASES)('webhook workers on %s', (kind) => {
  const { server, commands, work, receive } = useWorkshop(kind);

  it('delivers an event after SIGKILL between its commit and its delivery, and during its delivery', async () => {
    const receiver = await receive({ host: 'localhost' });
    const api = await ServerProcess.start(server.env, ['--no-workers']);
    commands.push(api.command);
    const [id] = await api.service.grant('survivor', [5]);
    await api.stop('SIGKILL');

    receiver.behaviour = () => undefined;
    const worker = new CommandProcess(['worker'], server.env);
    commands.push(worker);
    await until(() => receiver.requests.length);
    await worker.stop('SIGKILL');

    receiver.behaviour = () => 200;
    const [{ nextAttemptAt: leaseEnd }] = await receiver.deliveries('PENDING');
    const sentAt = Number(receiver.requests[0].headers['webhook-timestamp']) * SECOND;
    expect(Date.parse(leaseEnd) - sentAt).toBeGreaterThan(60 * SECOND);
    server.advance(70 * SECOND);
    work();
    expect(await receiver.events(1)).toMatchObject([
      { id: receiver.requests[0].event.id, data: { rewards: [{ id }] } },
    ]);
    await until(() => receiver.count('DELIVERED'));
    server.advance(-70 * SECOND);
  });

  it('never has two workers deliver the same event', async () => {
    const receiver = await receive();
    const other = await new TestServer().start(server.env);
    const both = [work(), work(other)];
    try {
      const shares = () =>
        Promise.all([server, other].map((one) => one.metric('claimbox_webhook_attempts_total')));
      const [before] = await shares();
      let sent = 0;
      await until(async () => {
        await Promise.all([causeEvents(server, 500), causeEvents(other, 500)]);
        sent += 1000;
        await until(async () => (await receiver.count('DELIVERED')) === sent);
        const [first, second] = await shares();
        return first > before && second > 0;
      });
      expect(receiver.acceptedIds.size).toBe(sent);
      expect(receiver.requests).toHaveLength(sent);
    } finally {
      await Promise.all(both.map((workers) => workers.stop()));
      await other.stop();
    }
  });

  it('answers claims and serves other endpoints while one hangs, and hands its deliveries back on stopping', async () => {
    const [hanging, healthy] = [await receive(), await receive()];
    hanging.behaviour = () => undefined;
    const workers = work();
    await causeEvents(server, 400);
    await until(() => hanging.requests.length === 32);
    const user = server.user();
    expect((await user.claim(await server.service.grant(user.id, [5]))).status).toBe('SUCCESS');
    await healthy.events(402);
    expect(hanging.requests).toHaveLength(32);

    await workers.stop();
    hanging.behaviour = () => 200;
    work();
    await until(async () => (await hanging.count('DELIVERED')) === 402);
    const sql = 'select distinct attempts from webhook_deliveries where endpoint_id = ?';
    expect(await server.select(sql, [hanging.id])).toEqual([{ attempts: 1 }]);
  });

  it('takes no write transaction while idle, or for an endpoint that is disabled', async () => {
    const { deliveries, dispatch, jobs, pruning, rewardExpiry } = server.app.services;
    await receive();
    await (await receive()).act('disableWebhookEndpoint');
    await causeEvents(server, 1);
    const workers = work();
    await until(
      async () => (await server.select('select id from events where dispatched_at is null')).length === 0,
    );
    await until(
      async () => (await server.metric('claimbox_webhook_lag_seconds')) > 0 && !(await deliveryDue()),
    );
    await workers.stop();

    const transactions = jest.spyOn(server.app.db, 'transaction');
    await Promise.all([
      dispatch.step(),
      deliveries.step(),
      rewardExpiry.sweep(),
      pruning.prune(),
      jobs.workChunks(),
    ]);
    expect(transactions).not.toHaveBeenCalled();
    transactions.mockRestore();
    await deliveries.stop();
  });

  async function deliveryDue() {
    const sql = `select d.id from webhook_deliveries d join webhook_endpoints e on e.id = d.endpoint_id
      where d.status = 'PENDING' and e.disabled_reason is null and e.deleted_at is null`;
    return (await server.select(sql)).length > 0;
  }

  it('sends an endpoint nothing from before its creation, and what came after however long the workers were off', async () => {
    server.freeze();
    await causeEvents(server, 1);
    server.advance(SECOND);
    const receiver = await receive();
    await server.service.grant('later', [1]);
    server.advance(SECOND);
    expect(await server.metric('claimbox_outbox_lag_seconds')).toBe(2);

    await server.app.services.dispatch.step();
    expect(await server.metric('claimbox_outbox_lag_seconds')).toBe(0);
    expect(await receiver.count('PENDING')).toBe(1);
    server.advance(3 * DAY);
    work();
    expect(await receiver.events(1)).toMatchObject([{ data: { userId: 'later' } }]);
  });
});

for (const kind of MYSQL_ONLY) {
  describe(`the outbox on ${kind}`, () => {
    const { server, work, receive } = useWorkshop(kind);

    it('passes over an event that is locked, and comes back for it after later ones', async () => {
      const receiver = await receive();
      await server.service.grant('early', [1]);
      const [{ id }] = await server.select('select id from events');
      const release = await holdLock(
        server.env.DATABASE_URL,
        'select id from events force index (primary) where id = ? for update',
        [id],
      );
      try {
        work();
        await server.service.grant('late', [1]);
        await receiver.events(1);
      } finally {
        await release();
      }
      expect((await receiver.events(2)).map(({ data }) => data.userId)).toEqual(['late', 'early']);
    });
  });
}
