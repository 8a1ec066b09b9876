import { Webhook } from 'standardwebhooks';
import { mutation } from '../../support/client';
import { createDatabase, DATABASES, ENCRYPTION_KEY } from '../../support/databases';
import { runCommand } from '../../support/processes';
import { TestServer, useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { startWorkers } from '../../../src/workers/workers';
import { causeEvents, DAY, type Received, Receiver, retire, SECOND, useReceivers } from './receiver';

const UNKNOWN = '00000000-0000-7000-8000-000000000000';

function signature(secret: string, { headers, body }: Received) {
  return new Webhook(secret).sign(
    headers['webhook-id'],
    new Date(Number(headers['webhook-timestamp']) * 1000),
    body,
  );
}

describe.each(DATABASES)('administering webhooks on %s', (kind) => {
  const server = useServer(kind, { WEBHOOK_ALLOW_PRIVATE: 'true' });
  const receive = useReceivers(server);
  const rotate = async (input: object) =>
    (await server.admin.mutate('rotateWebhookSecret', input, 'secret')).secret;

  it('lists endpoints newest first, and forgets a deleted one', async () => {
    const [first, second] = [
      await receive(),
      await receive({ eventTypes: ['points.spent', 'points.spent'] }),
    ];
    const list = async () =>
      (await server.admin.ask('{ webhookEndpoints { nodes { id eventTypes status createdBy } } }'))
        .webhookEndpoints.nodes;
    expect(await list()).toEqual([
      { id: second.id, eventTypes: ['points.spent'], status: 'ENABLED', createdBy: 'admin:operator' },
      { id: first.id, eventTypes: null, status: 'ENABLED', createdBy: 'admin:operator' },
    ]);

    await first.act('deleteWebhookEndpoint');
    expect(await list()).toHaveLength(1);
    expect(await first.read('id')).toBeNull();
    expect(await first.act('enableWebhookEndpoint')).toEqual({
      endpoint: null,
      userErrors: [{ code: 'NOT_FOUND' }],
    });
    await causeEvents(server, 1);
    await until(
      async () => (await server.select('select id from events where dispatched_at is null')).length === 0,
    );
    expect(
      await server.select('select id from webhook_deliveries where endpoint_id = ?', [first.id]),
    ).toEqual([]);
  });

  it('refuses all but an admin', async () => {
    const byId = [
      'enableWebhookEndpoint',
      'disableWebhookEndpoint',
      'deleteWebhookEndpoint',
      'updateWebhookEndpoint',
      'rotateWebhookSecret',
      'replayWebhookDelivery',
      'replayWebhookDeliveries',
    ];
    for (const query of [
      '{ webhookEndpoints { totalCount } }',
      `{ webhookEndpoint(id: "${UNKNOWN}") { id } }`,
      'mutation { createWebhookEndpoint(input: { url: "" }) { secret } }',
      ...byId.map((name) => `mutation { ${name}(input: { id: "${UNKNOWN}" }) { __typename } }`),
    ]) {
      expect(await server.service.errorOf(query)).toMatchObject({ code: 'FORBIDDEN' });
    }
    for (const name of byId) {
      for (const id of [UNKNOWN, 'not an id']) {
        const data = await server.admin.ask(
          `mutation { ${name}(input: { id: "${id}" }) { userErrors { code } } }`,
        );
        expect(data[name].userErrors).toEqual([{ code: 'NOT_FOUND' }]);
      }
    }
  });

  it('names what is wrong with an input', async () => {
    const url = `http://127.0.0.1:${(await receive()).port}/`;
    for (const [name, input, field] of [
      ['createWebhookEndpoint', { url: 'no url' }, 'url'],
      ['createWebhookEndpoint', { url: url.replace('http', 'ftp') }, 'url'],
      ['createWebhookEndpoint', { url: url.replace('//', '//name:password@') }, 'url'],
      ['createWebhookEndpoint', { url: url + 'é'.repeat(400) }, 'url'],
      ['createWebhookEndpoint', { url, eventTypes: [] }, 'eventTypes'],
      ['createWebhookEndpoint', { url, eventTypes: ['reward.granted'] }, 'eventTypes'],
      ['updateWebhookEndpoint', { id: UNKNOWN, url: null }, 'url'],
      ['rotateWebhookSecret', { id: UNKNOWN, overlapSeconds: -1 }, 'overlapSeconds'],
    ] as const) {
      expect(await server.admin.errorOf(mutation(name), { input })).toMatchObject({
        code: 'BAD_USER_INPUT',
        field,
      });
    }
  });

  it('sends what is pending to a new URL', async () => {
    const receiver = await receive();
    receiver.behaviour = ({ path }) => (path === '/new' ? 200 : 404);
    await causeEvents(server, 1);
    await receiver.tried();
    const url = `http://127.0.0.1:${receiver.port}/new`;
    await server.admin.mutate('updateWebhookEndpoint', { id: receiver.id, url }, 'endpoint { url }');
    expect(await receiver.events(1)).toHaveLength(1);
  });

  it('signs with the old secret too until the overlap ends, and stores neither in the clear', async () => {
    const receiver = await receive();
    const next = await rotate({ id: receiver.id });
    const stored =
      JSON.stringify(await server.select('select * from webhook_endpoints')) + server.logLines.join();
    for (const secret of [receiver.secret, next]) expect(stored).not.toContain(secret.slice(6));

    const send = async () => {
      const count = await receiver.count('DELIVERED');
      await causeEvents(server, 1);
      await until(async () => (await receiver.count('DELIVERED')) > count);
      return receiver.requests.at(-1)!;
    };
    const during = await send();
    expect(receiver.verify(during, next)).toEqual(receiver.verify(during, receiver.secret));
    server.advance(DAY + SECOND);
    const after = await send();
    expect(after.headers['webhook-signature']).toBe(signature(next, after));

    const last = await rotate({ id: receiver.id, overlapSeconds: 0 });
    const atOnce = await send();
    expect(atOnce.headers['webhook-signature']).toBe(signature(last, atOnce));
  });

  it('keeps what a disabled endpoint misses, as pending for a day and then as failed', async () => {
    const receiver = await receive();
    expect((await receiver.act('disableWebhookEndpoint')).endpoint).toEqual({
      status: 'DISABLED',
      disabledReason: 'ADMIN',
    });
    await causeEvents(server, 3);
    await until(async () => (await receiver.count('PENDING')) === 3);
    server.advance(DAY);
    await until(async () => (await receiver.count('FAILED')) === 3);
    expect(receiver.requests).toEqual([]);

    await receiver.act('enableWebhookEndpoint');
    await receiver.act('replayWebhookDeliveries');
    expect(await receiver.events(3)).toHaveLength(3);
  });

  it('reads any number of deliveries, with their events, in the same few statements', async () => {
    const receivers = [await receive(), await receive()];
    await causeEvents(server, 30);
    for (const receiver of receivers) await until(async () => (await receiver.count('DELIVERED')) === 30);
    const query =
      '{ webhookEndpoints { nodes { deliveries(status: DELIVERED) { nodes { event { id } endpoint { id } } } } } }';
    const idle = await new TestServer().start(server.env);
    expect(await idle.statementsOf(() => idle.admin.ask(query)).finally(() => idle.stop())).toHaveLength(4);
  });

  it('keeps both secrets through `claimbox reencrypt`, and says so when the key is wrong', async () => {
    const database = await createDatabase(kind);
    const env = { ...database.env, WEBHOOK_ALLOW_PRIVATE: 'true' };
    const before = await new TestServer().start(env);
    const receiver = await new Receiver().start(before);
    const { secret } = await before.admin.mutate('rotateWebhookSecret', { id: receiver.id }, 'secret');
    await before.stop();

    const newKey = { ...env, ENCRYPTION_KEY: Buffer.alloc(32, 9).toString('base64') };
    const after = await new TestServer().start(newKey);
    const workers = startWorkers(after.app);
    try {
      receiver.admin = after.admin;
      await causeEvents(after, 1);
      expect((await receiver.tried()).lastError).toMatch(/cannot be decrypted/);
      const { stdout } = await runCommand(['reencrypt'], { ...newKey, OLD_ENCRYPTION_KEYS: ENCRYPTION_KEY });
      expect(stdout).toContain('again: 2.');
      const [event] = await receiver.events(1);
      for (const key of [secret, receiver.secret])
        expect(receiver.verify(receiver.requests[0], key)).toEqual(event);
    } finally {
      await retire([receiver], [workers]);
      await after.stop();
      await database.drop();
    }
  });
});

describe('without WEBHOOK_ALLOW_PRIVATE', () => {
  const server = useServer('embedded');
  const receive = useReceivers(server);

  it.each(['127.0.0.1', 'localhost', '[::ffff:127.0.0.1]', '2130706433', '0x7f.1'])(
    'never connects to a listener on loopback, written as %s',
    async (host) => {
      const receiver = await receive({ host });
      await causeEvents(server, 1);
      expect((await receiver.tried()).lastError).toBe(
        'Its address is not public, and WEBHOOK_ALLOW_PRIVATE is not set.',
      );
      expect(receiver.connections).toBe(0);
    },
  );
});
