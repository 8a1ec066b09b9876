import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { KafkaBroker, SASL_USER } from '../../scripts/kafka';
import type { MariaDb } from '../../scripts/mariadb';
import { startCluster } from '../cluster/galera';
import { firstArrivals } from '../e2e/events/entry-order';
import { Receiver } from '../e2e/events/receiver';
import { Traffic } from '../faults/traffic';
import { createDatabase, type DatabaseKind, type TestDatabase } from '../support/databases';
import { until } from '../support/until';
import { Deployment, PATIENCE_MS } from './deployment';

let broker: KafkaBroker;
const cleanUps: (() => unknown)[] = [];

beforeAll(async () => {
  broker = await KafkaBroker.install();
  await broker.start();
});
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});
afterAll(() => broker?.remove());

async function deploy(on: DatabaseKind | TestDatabase, topic?: string) {
  const database = typeof on === 'string' ? await createDatabase(on) : on;
  const deployment = new Deployment(broker, database, topic ?? (await broker.createTopic(3)));
  cleanUps.push(() => deployment.remove());
  return deployment;
}

async function startTraffic(...servers: { url: string }[]) {
  const traffic = new Traffic(servers.map(({ url }) => url));
  cleanUps.push(() => traffic.abandon());
  return traffic.start();
}

/** A server whose ids sort after those of events that come up to half a minute later. */
const CLOCK_AHEAD = { NODE_OPTIONS: `--require ${join(__dirname, 'skewed-clock.js')}`, SKEW_MS: '30000' };

describe('a record', () => {
  it("has the webhook's body, and the user's id as its key, in the partition that Java's client would choose", async () => {
    const deployment = await deploy('embedded', await broker.createTopic(7));
    const server = await deployment.serve();
    const receiver = await new Receiver().start(server);
    cleanUps.push(() => receiver.close());
    const odd = '김 o\'?:\\"😀';
    for (const id of ['foobar', '21', odd]) await server.user(id).claim(await server.service.grant(id, [5]));
    await deployment.work();

    await receiver.events(6);
    const records = await deployment.records();
    expect(records.map(({ value }) => value).sort()).toEqual(
      receiver.accepted.map(({ body }) => body).sort(),
    );
    expect(records.filter(({ key }) => key === odd).map(({ headers }) => headers)).toEqual([
      { type: 'rewards.granted' },
      { type: 'rewards.claimed' },
    ]);
    // The hashes are those of org.apache.kafka.common.utils.Utils.murmur2.
    for (const [id, hash] of Object.entries({ foobar: -790332482, 21: -973932308 }))
      expect(records.find(({ key }) => key === id)!.partition).toBe((hash & 0x7fffffff) % 7);
  });

  it('goes to claimbox.events unless told otherwise, past a broker in the list that is down', async () => {
    const deployment = await deploy('embedded', 'claimbox.events');
    await (await deployment.serve()).service.grant('someone', [1]);
    const down = createServer((socket) => socket.resetAndDestroy()).listen(0, '127.0.0.1');
    cleanUps.push(() => down.close());
    await once(down, 'listening');
    const { port } = down.address() as AddressInfo;
    await deployment.work({ KAFKA_TOPIC: '', KAFKA_BROKERS: `127.0.0.1:${port}, ${broker.address()}` });
    expect(await deployment.records()).toMatchObject([{ key: 'someone' }]);
  });

  it("that is too large waits with its wallet's later entries, and holds up nothing else", async () => {
    const deployment = await deploy('MySQL');
    await broker.limitMessageBytes(deployment.topic, 20_000);
    const server = await deployment.serve();
    const [large, other] = [server.user('large'), server.user('other')];
    for (let count = 0; count < 4; count++) await server.service.grant(large.id, Array(80).fill(1));
    await large.claimAll();
    for (const user of [large, other]) await user.claim(await server.service.grant(user.id, [1]));
    const worker = await deployment.work();

    await until(async () => (await worker.published()) === 7, PATIENCE_MS);
    expect(worker.stdout).toContain("Raise the topic's max.message.bytes");
    const early = (await broker.read(deployment.topic)).map(({ value }) => JSON.parse(value));
    expect(firstArrivals(early)).toEqual({ 'POINTS:other': [1] });

    await broker.limitMessageBytes(deployment.topic, 1_000_000);
    await worker.stop('SIGTERM');
    // A clock that is ahead spares the test the minute until the next try.
    await deployment.work({ ...CLOCK_AHEAD, SKEW_MS: '60000' });
    await deployment.expectEverythingInOrder();
  });
});

describe('a secured broker', () => {
  const tls = (listener: 'MTLS' | 'SASL') => ({
    KAFKA_BROKERS: broker.address(listener),
    KAFKA_TLS: 'true',
    KAFKA_TLS_CA_FILE: broker.file('broker.crt'),
  });
  const sasl = (mechanism: string) => ({
    ...tls('SASL'),
    KAFKA_SASL_MECHANISM: mechanism,
    KAFKA_SASL_USERNAME: SASL_USER.name,
    KAFKA_SASL_PASSWORD: SASL_USER.password,
  });
  const certificate = () => ({
    ...tls('MTLS'),
    KAFKA_TLS_CERT_FILE: broker.file('client.crt'),
    KAFKA_TLS_KEY_FILE: broker.file('client.key'),
  });

  it('takes a client certificate, and each SASL mechanism', async () => {
    const deployment = await deploy('embedded');
    const server = await deployment.serve();
    for (const [index, env] of [
      certificate(),
      ...['PLAIN', 'SCRAM-SHA-256', 'scram-sha-512'].map(sasl),
    ].entries()) {
      await server.service.grant('someone', [1]);
      const worker = await deployment.work(env);
      expect(await deployment.records()).toHaveLength(index + 1);
      expect(await worker.stop('SIGTERM')).toBe(0);
    }
  });

  it('is sent nothing with the wrong settings: the log says why, and the event is kept', async () => {
    const deployment = await deploy('embedded');
    await (await deployment.serve()).service.grant('someone', [1]);
    const mistakes: [Record<string, string>, RegExp][] = [
      [
        { ...sasl('SCRAM-SHA-512'), KAFKA_SASL_PASSWORD: 'the-wrong-password' },
        /SASL authentication failed/i,
      ],
      [{ ...sasl('PLAIN'), KAFKA_TLS_CA_FILE: '' }, /self-signed certificate/],
      [tls('MTLS'), /bad certificate|certificate required|Connection closed/],
      [{ KAFKA_BROKERS: broker.address('SASL') }, /Connection closed/],
    ];
    for (const [env, reason] of mistakes) {
      const worker = await deployment.work(env);
      const [line] = await worker.waitForOutput(/Cannot publish to Kafka's topic.*/);
      expect(line).toMatch(reason);
      expect(await worker.stop('SIGTERM')).toBe(0);
      expect(worker.stdout + worker.stderr).not.toMatch(/the-wrong-password|a-password-for-tests/);
    }
    expect(await broker.read(deployment.topic)).toEqual([]);
    await deployment.work();
    expect(await deployment.records()).toHaveLength(1);
  });
});

describe('under load, from two servers whose clocks differ', () => {
  it('claims and webhooks go on while the broker and then the worker are killed, and every event arrives in order', async () => {
    const deployment = await deploy('MySQL');
    const servers = await Promise.all([deployment.serve(), deployment.serve(CLOCK_AHEAD)]);
    const receiver = await new Receiver().start(servers[0]);
    cleanUps.push(() => receiver.close());
    const workers = await Promise.all([deployment.work(), deployment.work()]);
    const traffic = await startTraffic(...servers);
    const counts = () => Promise.all(workers.map((worker) => worker.published()));
    await until(async () => (await counts()).some(Boolean), PATIENCE_MS);

    await broker.kill();
    const delivered = receiver.acceptedIds.size;
    await traffic.progress(100);
    await receiver.events(delivered + 100);
    await until(async () => (await workers[0].metric('claimbox_kafka_lag_seconds')) > 2, PATIENCE_MS);
    const before = await counts();
    await broker.start();

    const publisher = await until(
      async () => workers[(await counts()).findIndex((count, index) => count > before[index])],
      PATIENCE_MS,
    );
    await publisher.stop('SIGKILL');
    await traffic.progress(100);
    await traffic.stop();
    expect(traffic.unexpected).toEqual([]);

    const events = await deployment.expectEverythingInOrder();
    // The order of the ids would have been the wrong one.
    const byId = events.toSorted((a, b) => (a.id < b.id ? -1 : 1));
    expect(firstArrivals(byId)).not.toEqual(firstArrivals(events));
    expect(await workers.find((worker) => worker.running)!.metric('claimbox_kafka_lag_seconds')).toBe(0);
  });

  it('every event arrives in order on Galera, with a server and a worker on each of two nodes', async () => {
    const nodes: MariaDb[] = [];
    cleanUps.push(() => Promise.all(nodes.map((node) => node.remove())));
    await startCluster(nodes);
    const deployment = await deploy(await createDatabase('MySQL', { serverUrl: nodes[0].url }));
    const url = Object.assign(new URL(deployment.database.env.DATABASE_URL), { port: nodes[1].port }).href;
    const [first, second, worker] = await Promise.all([
      deployment.serve(),
      deployment.serve({ ...CLOCK_AHEAD, DATABASE_URL: url }),
      deployment.work(),
    ]);
    const traffic = await startTraffic(first, second);
    await until(() => worker.published(), PATIENCE_MS);
    await deployment.work({ DATABASE_URL: url });
    await traffic.progress(150);
    await worker.stop('SIGKILL');
    await traffic.progress(50);
    await traffic.stop();
    await deployment.expectEverythingInOrder();
  });
});

describe('a broker that hangs', () => {
  it('does not keep a worker from stopping, and loses nothing', async () => {
    const deployment = await deploy('embedded');
    const [server, worker] = [await deployment.serve(), await deployment.work()];
    await server.service.grant('before', [1]);
    await deployment.records();
    broker.signal('SIGSTOP');
    try {
      await server.service.grant('during', [1]);
      await until(async () => (await worker.metric('claimbox_kafka_lag_seconds')) > 2);
      expect(await worker.stop('SIGTERM')).toBe(0);
    } finally {
      broker.signal('SIGCONT');
    }
    await deployment.work();
    await deployment.expectEverythingInOrder();
  });
});
