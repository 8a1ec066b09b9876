import fc from 'fast-check';
import { type KafkaRecord, Producer } from '../../../src/services/events/kafka/producer';
import { recordEvents } from '../../../src/services/events/outbox';
import type { Json } from '../../support/client';
import { createDatabase, DATABASES, type TestDatabase } from '../../support/databases';
import { runCommand } from '../../support/processes';
import { TestServer } from '../../support/test-server';
import { firstArrivals } from './entry-order';
import { causeEvents, DAY, Receiver, SECOND } from './receiver';

// These tests take the workers' steps one by one, and a list stands in for the topic. test/kafka has a real broker.
describe.each(DATABASES)("Kafka's queue on %s", (kind) => {
  const never = new AbortController().signal;
  let database: TestDatabase;
  /** A process with Kafka's settings, and one without. */
  let server: TestServer, plain: TestServer;
  let topic: Json[];
  let send: jest.SpyInstance;

  const store = (records: KafkaRecord[]) => topic.push(...records.map(({ value }) => JSON.parse(value)));
  const start = async (env: object) => {
    const started = await new TestServer().start({ ...database.env, RETENTION_DAYS: '1', ...env });
    started.freeze(new Date('2030-01-01'));
    return started;
  };
  const startWithKafka = () => start({ KAFKA_BROKERS: 'kafka.invalid' });

  beforeAll(async () => {
    database = await createDatabase(kind);
    [server, plain] = [await startWithKafka(), await start({})];
  });
  beforeEach(async () => {
    topic = [];
    send = jest.spyOn(Producer.prototype, 'send').mockImplementation(async (records) => {
      store(records);
      return 'published';
    });
    for (const table of ['kafka_state', 'kafka_queue', 'webhook_deliveries', 'events'])
      await server.execute(`delete from ${table}`);
  });
  afterEach(() => send.mockRestore());
  afterAll(async () => {
    await Promise.all([server.stop(), plain.stop()]);
    await database.drop();
  });

  const advance = (ms: number) => [server, plain].forEach((each) => each.advance(ms));
  const count = async (table: string) =>
    Number((await server.select(`select count(*) as n from ${table}`))[0].n);
  const dispatch = async ({ app }: TestServer) => {
    while ((await app.services.dispatch.step()).more);
  };
  const publish = async ({ app } = server) => {
    while (await app.services.kafka.step(never));
  };
  const prune = async () => {
    while (await plain.app.services.pruning.prune());
  };
  const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

  /** Writes events whose ids are in the order given. Each has one user's entries, as currency to sequence. */
  const write = (events: Record<string, number>[], userId = 'kim') =>
    server.app.db.transaction((tx) =>
      recordEvents(
        tx,
        events.map((sequences) => {
          const entries = Object.entries(sequences).map(([currency, sequence]) => ({ currency, sequence }));
          return {
            type: 'points.spent',
            userId,
            data: entries.length === 1 ? { entry: entries[0] } : { entries },
          };
        }),
        server.now(),
      ),
    );

  it("keeps a wallet's order whatever the order of the ids, through failed sends and two workers at once", async () => {
    const historyOf = (length: number) => {
      const last = { POINTS: 0, GEMS: 0 };
      return range(length).map((n) => ({
        ...(n % 3 !== 0 && { POINTS: ++last.POINTS }),
        ...(n % 3 !== 1 && { GEMS: ++last.GEMS }),
      }));
    };
    await write(historyOf(900).toReversed(), "o'brien?:1");
    await write(
      fc.sample(fc.shuffledSubarray(historyOf(300), { minLength: 300 }), { numRuns: 1, seed: 7 })[0],
    );
    await dispatch(server);

    let sends = 0;
    send.mockImplementation(async (records) => {
      // Of every three sends, one is lost, and one is stored but not acknowledged.
      if (++sends % 3 !== 1) store(records);
      if (sends % 3 !== 0) throw new Error('The broker is gone');
      return 'published';
    });
    // Its clock is so far ahead that it never sees the other's lease.
    const rival = await startWithKafka();
    try {
      for (let round = 0; round < 200 && (await count('kafka_queue')) > 0; round++) {
        advance(SECOND);
        rival.freeze(new Date(server.in(60 * SECOND)));
        await Promise.allSettled([server, rival].map(({ app }) => app.services.kafka.step(never)));
      }
    } finally {
      await rival.stop();
    }
    expect(firstArrivals(topic)).toEqual({
      'POINTS:kim': range(200),
      'GEMS:kim': range(200),
      "POINTS:o'brien?:1": range(600),
      "GEMS:o'brien?:1": range(600),
    });
  });

  it.each([500, 2600])(
    'holds an entry back while the one before it is in the outbox, behind %i others',
    async (gap) => {
      await write([{ POINTS: 2 }, ...Array(gap).fill({}), { POINTS: 1 }]);
      await server.app.services.dispatch.step();
      await publish();
      expect(firstArrivals(topic)).toEqual({});
      await dispatch(server);
      while (topic.length < gap + 2) await publish().then(() => advance(SECOND));
      expect(firstArrivals(topic)).toEqual({ 'POINTS:kim': [1, 2] });
    },
  );

  it('is off until a worker has the settings, and starts with what is then in the outbox', async () => {
    const user = server.user();
    await user.claim(await server.service.grant(user.id, [1]));
    await dispatch(plain);
    expect([await count('kafka_state'), await count('kafka_queue')]).toEqual([0, 0]);
    await user.claim(await server.service.grant(user.id, [2]));
    await dispatch(server);
    advance(120 * SECOND);
    await publish();
    expect(topic).toMatchObject([{ type: 'rewards.granted' }, { data: { entries: [{ sequence: 2 }] } }]);
  });

  it('has one worker publish at a time, and another when that one has failed or gone quiet', async () => {
    const other = await startWithKafka();
    const publishesOne = async (worker: TestServer) => {
      other.freeze(server.now());
      await causeEvents(server, 1);
      await dispatch(server);
      const before = topic.length;
      await publish(worker);
      return topic.length > before;
    };
    try {
      expect([await publishesOne(server), await publishesOne(other)]).toEqual([true, false]);
      advance(10 * SECOND);
      expect([await publishesOne(other), await publishesOne(server)]).toEqual([true, false]);
      send.mockRejectedValueOnce(new Error('No route to the broker'));
      await expect(publishesOne(other)).rejects.toThrow('No route');
      expect(await publishesOne(server)).toBe(true);
      expect(topic).toHaveLength(6);
    } finally {
      await other.stop();
    }
  });

  it('is filled and respected by a worker without the settings, and prunes only what both sinks have', async () => {
    await publish();
    const receiver = await new Receiver().start(server);
    receiver.close();
    await causeEvents(server, 3);
    await dispatch(plain);
    expect(plain.logLines.join()).toContain('this worker has no KAFKA_BROKERS');
    advance(2 * DAY);
    expect(await plain.metric('claimbox_kafka_lag_seconds')).toBe((2 * DAY) / SECOND);

    await publish();
    await prune();
    expect([topic.length, await count('events')]).toEqual([3, 3]);
    expect(await plain.metric('claimbox_kafka_lag_seconds')).toBe(0);

    await receiver.act('deleteWebhookEndpoint');
    await causeEvents(server, 1);
    await dispatch(plain);
    advance(2 * DAY);
    await prune();
    expect(await count('events')).toBe(1);
    await publish();
    await prune();
    expect([topic.length, await count('events')]).toEqual([4, 0]);
  });

  it('gets the events that a worker of release 1 dispatched, which cannot prune what is queued', async () => {
    await publish();
    await write(Array(1100).fill({}));
    await server.execute('update events set dispatched_at = ?', [server.now()]);
    advance(2 * DAY);
    await prune();
    expect(await count('events')).toBe(1100);

    send.mockRejectedValueOnce(new Error('The broker is gone'));
    await expect(publish()).rejects.toThrow('gone');
    await expect(server.execute('delete from events')).rejects.toThrow(/foreign key/i);
    await publish();
    expect(new Set(topic.map(({ id }) => id)).size).toBe(1100);
    await prune();
    expect([topic.length, await count('events')]).toEqual([1100, 0]);
  });

  it('is dropped by `claimbox kafka off`, after which events are pruned as before', async () => {
    await causeEvents(server, 2);
    await dispatch(server);
    expect(await runCommand(['kafka', 'off'], server.env)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Remove KAFKA_BROKERS'),
    });
    expect((await runCommand(['kafka', 'off'], plain.env)).stdout).toContain('dropped from its queue: 2.');
    await causeEvents(server, 1);
    await dispatch(plain);
    advance(2 * DAY);
    await prune();
    expect([await count('kafka_queue'), await count('events')]).toEqual([0, 0]);
  });
});
