import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { causeEvents, DAY, HOUR, type Receiver, SECOND, useReceivers } from './receiver';

const waitOf = (delivery: { nextAttemptAt: string; lastAttemptAt: string }) =>
  Date.parse(delivery.nextAttemptAt) - Date.parse(delivery.lastAttemptAt);

describe.each(DATABASES)('a receiver that hangs, on %s', (kind) => {
  const server = useServer(kind, { WEBHOOK_ALLOW_PRIVATE: 'true', WEBHOOK_TIMEOUT_MS: '1000' });
  const receive = useReceivers(server);
  beforeEach(() => server.freeze());

  /** Lets time pass quickly until the condition holds. */
  const hurry = (condition: () => unknown, stepMs = 500) =>
    until(() => {
      server.advance(stepMs);
      return condition();
    });

  it('gets every event after it has failed, hung, been down and recovered', async () => {
    const receiver = await receive();
    const attempts = (outcome: string) => server.metric('claimbox_webhook_attempts_total', { outcome });
    receiver.behaviour = () => 500;
    await causeEvents(server, 50);
    await until(() => attempts('rejected'));
    receiver.behaviour = () => undefined;
    await causeEvents(server, 50);
    await hurry(() => attempts('timeout'), 100);
    receiver.goDown();
    await hurry(() => attempts('unreachable'));
    receiver.behaviour = () => 200;
    receiver.comeBack();

    await hurry(async () => (await receiver.count('DELIVERED')) === 100);
    expect(receiver.acceptedIds.size).toBe(100);
    // A retry has the id and the body of the first attempt.
    expect(receiver.requests.length).toBeGreaterThan(100);
    expect(new Set(receiver.requests.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(
      100,
    );
  });
});

describe.each(DATABASES)('a receiver in trouble, on %s', (kind) => {
  // The time-out runs on the real clock, and a retry waits for the frozen one. So a request that timed out on a busy
  // machine would never be sent again.
  const server = useServer(kind, { WEBHOOK_ALLOW_PRIVATE: 'true', WEBHOOK_TIMEOUT_MS: '60000' });
  const receive = useReceivers(server);
  beforeEach(() => server.freeze());

  const attemptsOnRecord = async (receiver: Receiver) => {
    const sql = 'select sum(attempts) as n from webhook_deliveries where endpoint_id = ?';
    return Number((await server.select(sql, [receiver.id]))[0].n);
  };
  /** No lease is out, so every request that was made is on record. */
  const atRest = ({ id }: Receiver) =>
    until(async () => {
      const sql = 'select id from webhook_deliveries where endpoint_id = ? and lease_id is not null';
      return (await server.select(sql, [id])).length === 0;
    });

  it('is retried after a wait that doubles', async () => {
    const receiver = await receive();
    receiver.behaviour = () => 500;
    await causeEvents(server, 1);
    for (const [index, usual] of [1000, 2000, 4000].entries()) {
      const delivery = await receiver.tried(index + 1);
      expect(delivery).toMatchObject({
        attempts: index + 1,
        lastStatusCode: 500,
        lastError: 'It answered 500.',
      });
      expect(Math.abs(waitOf(delivery) - usual)).toBeLessThanOrEqual(usual / 4);
      server.advance(waitOf(delivery));
    }
  });

  it('is left alone for as long as Retry-After asks', async () => {
    const receiver = await receive();
    receiver.behaviour = (_request, response) =>
      void response.writeHead(429, { 'retry-after': '7200' }).end();
    await causeEvents(server, 1);
    expect(waitOf(await receiver.tried())).toBe(2 * HOUR);

    receiver.behaviour = () => 200;
    const witness = await receive();
    await causeEvents(server, 1);
    await until(() => witness.count('DELIVERED'));
    expect(receiver.requests).toHaveLength(1);
    server.advance(2 * HOUR);
    expect(await receiver.events(2)).toHaveLength(2);
  });

  it('has its redirect counted as a failure, and not followed', async () => {
    const receiver = await receive();
    receiver.behaviour = (_request, response) => void response.writeHead(307, { location: '/moved' }).end();
    await causeEvents(server, 1);
    expect((await receiver.tried()).lastError).toBe('It answered 307. Redirects are not followed.');
    expect(receiver.requests.map(({ path }) => path)).toEqual(['/hook?from=claimbox']);
  });

  it('is cut off if its answer has no end, and judged by its status', async () => {
    const receiver = await receive();
    let closed = false;
    receiver.behaviour = (_request, response) => {
      // A failed write calls back before `close` is heard, so writing again would never let it be.
      const pour = (error?: Error | null) => void (error || response.write('x'.repeat(65_536), pour));
      response.writeHead(200).on('close', () => (closed = true));
      pour();
    };
    await causeEvents(server, 1);
    await until(async () => closed && (await receiver.count('DELIVERED')));
    expect(await receiver.deliveries('DELIVERED')).toMatchObject([{ attempts: 1, lastError: null }]);
  });

  it('may send informational answers before its real one', async () => {
    const receiver = await receive();
    receiver.behaviour = (_request, response) => {
      response.writeContinue();
      response.writeEarlyHints({ link: '</a.css>; rel=preload' });
      response.writeContinue();
      return 200;
    };
    await causeEvents(server, 1);
    await until(() => attemptsOnRecord(receiver));
    expect(await receiver.deliveries('DELIVERED')).toMatchObject([{ attempts: 1, lastStatusCode: 200 }]);
  });

  it.each([
    ['nothing more', 'HTTP/1.1 100 Continue\r\n\r\n'],
    ['another protocol', 'HTTP/1.1 101 Switching Protocols\r\nconnection: upgrade\r\nupgrade: h2c\r\n\r\n'],
  ])('is retried if an informational answer is followed by %s', async (_what, answer) => {
    const receiver = await receive();
    receiver.behaviour = (_request, response) => void response.socket!.end(answer);
    await causeEvents(server, 1);
    expect(await receiver.tried()).toMatchObject({ attempts: 1, status: 'PENDING' });
  });

  it('is disabled by answering 410, and misses nothing once enabled again', async () => {
    const receiver = await receive();
    receiver.behaviour = () => 410;
    await causeEvents(server, 1);
    await until(async () => (await receiver.read('status')).status === 'DISABLED');
    expect(await receiver.read('disabledReason')).toEqual({ disabledReason: 'GONE' });
    await receiver.tried();

    receiver.behaviour = () => 200;
    const witness = await receive();
    server.advance(HOUR);
    await causeEvents(server, 1);
    await until(() => witness.count('DELIVERED'));
    expect(receiver.requests).toHaveLength(1);
    await receiver.act('enableWebhookEndpoint');
    expect(await receiver.events(2)).toHaveLength(2);
  });

  it('is not cut off for refusing single messages', async () => {
    const receiver = await receive();
    receiver.behaviour = () => 422;
    await causeEvents(server, 100);
    await until(async () => (await attemptsOnRecord(receiver)) === 100);
    expect(await server.metric('claimbox_webhook_open_breakers')).toBe(0);
  });

  it.each([
    [30, 500],
    [400, 503],
  ])('gets the good events behind %i that it answers with %i, at its next probe', async (count, status) => {
    const receiver = await receive();
    receiver.behaviour = ({ event }) => (event.data.userId.startsWith('good') ? 204 : status);
    await causeEvents(server, count);
    await until(() => server.metric('claimbox_webhook_open_breakers'));
    await atRest(receiver);
    // The bad ones' retries fall due, so they are ahead of what comes next.
    const tried = await attemptsOnRecord(receiver);
    server.advance(2 * SECOND);
    await until(async () => (await attemptsOnRecord(receiver)) > tried);
    for (const userId of ['good-1', 'good-2', 'good-3']) await server.service.grant(userId, [1]);
    await until(async () => (await receiver.count('PENDING')) === count + 3);

    // The longest pause. The clock then stands still, so there is no second probe.
    server.advance(10 * SECOND);
    expect(await receiver.events(3)).toHaveLength(3);
  });

  it('gets a good event that lies between bad ones that were tried and newer ones that were not', async () => {
    const receiver = await receive();
    receiver.behaviour = ({ event }) => (event.data.userId === 'good' ? 204 : 500);
    await causeEvents(server, 30);
    await until(async () => (await attemptsOnRecord(receiver)) === 30);
    server.advance(1);
    await server.service.grant('good', [1]);
    await until(async () => (await receiver.count('PENDING')) === 31);
    server.advance(1);
    await causeEvents(server, 30);
    await until(async () => (await receiver.count('PENDING')) === 61);

    server.advance(10 * SECOND);
    await until(async () => (await attemptsOnRecord(receiver)) === 31);
    server.advance(10 * SECOND);
    expect(await receiver.events(1)).toHaveLength(1);
  });

  it('is only probed while it is dead; after a day its deliveries fail, and can be replayed', async () => {
    const receiver = await receive();
    receiver.behaviour = () => 503;
    await causeEvents(server, 600);
    await until(() => server.metric('claimbox_webhook_open_breakers'));
    await atRest(receiver);
    const beforeProbe = await attemptsOnRecord(receiver);
    expect(beforeProbe).toBeLessThan(40);
    expect(beforeProbe).toBe(receiver.requests.length);

    server.advance(DAY - SECOND);
    await until(async () => (await attemptsOnRecord(receiver)) > beforeProbe);
    await atRest(receiver);
    expect(receiver.requests).toHaveLength(beforeProbe + 1);
    expect(await receiver.count('PENDING')).toBe(600);
    expect(await server.metric('claimbox_webhook_lag_seconds', { endpoint_id: receiver.id })).toBe(86_399);

    server.advance(HOUR);
    await until(async () => (await server.metric('claimbox_webhook_failed_deliveries_total')) === 600);
    expect(await receiver.count('FAILED')).toBe(600);
    // The newest were the probes.
    const failed = (await receiver.deliveries('FAILED')).at(-1);
    expect(failed).toMatchObject({
      attempts: 0,
      nextAttemptAt: null,
      lastError: 'It was never tried, because the endpoint was failing.',
      event: { type: 'rewards.granted', data: { rewards: [{ amount: 1 }] } },
    });

    receiver.behaviour = () => 200;
    const replay = () =>
      server.admin.mutate('replayWebhookDelivery', { id: failed.id }, 'userErrors { code }');
    expect(await replay()).toEqual({ userErrors: [] });
    expect(await receiver.events(1)).toMatchObject([{ id: failed.event.id }]);
    expect(await replay()).toEqual({ userErrors: [{ code: 'DELIVERY_NOT_FAILED' }] });
    expect(await receiver.act('replayWebhookDeliveries', 'replayedCount')).toEqual({ replayedCount: 599 });
    await until(async () => (await receiver.count('DELIVERED')) === 600);
    expect(receiver.acceptedIds.size).toBe(600);
  });
});
