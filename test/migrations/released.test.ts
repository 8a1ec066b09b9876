import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { createConnection } from 'mysql2/promise';
import { migrate } from '../../src/db/migrate';
import { Producer } from '../../src/services/events/kafka/producer';
import { reencrypt } from '../../src/services/reencryption';
import {
  createDatabase,
  type DatabaseKind,
  DATABASES,
  ENCRYPTION_KEY,
  type TestDatabase,
  withDatabase,
} from '../support/databases';
import { TestServer } from '../support/test-server';
import { describeSchema, schemaAfter } from './describe-schema';

async function restore({ DATABASE_URL, DATA_DIR }: Record<string, string>, dump: string) {
  if (!DATABASE_URL) {
    const file = new Sqlite(join(DATA_DIR, 'claimbox.db'));
    file.exec(dump);
    return void file.close();
  }
  const connection = await createConnection({ uri: DATABASE_URL, multipleStatements: true });
  const [onMariaDb] = await connection.query("show collation like 'utf8mb4_nopad_bin'");
  const sql = onMariaDb.length > 0 ? dump : dump.replaceAll('utf8mb4_nopad_bin', 'utf8mb4_0900_bin');
  await connection.query(sql).finally(() => connection.end());
}

const VERSION_2_SETTINGS = {
  TIME_ZONE: 'Asia/Seoul',
  SUPPORT_DAILY_LIMIT: 'POINTS=500',
  POINT_LIFETIME_DAYS: 'GEMS=60',
  KAFKA_BROKERS: 'kafka.invalid',
};

// The fixtures are what each version stored and answered. They are never edited or made again.
function readFixture(version: number, name: string) {
  return readFileSync(join(__dirname, `../fixtures/v${version}/${name}`), 'utf8');
}

/** A server on a restored backup, with its clock stopped at the dump, and the tests that every version must pass. */
function useBackup(
  version: number,
  kind: DatabaseKind,
  dump: { at: string; exchanges: number },
  settings = {},
) {
  const read = (ending: string) => readFixture(version, `${kind.toLowerCase()}.${ending}`);
  const server = new TestServer();
  let database: TestDatabase;

  beforeAll(async () => {
    database = await createDatabase(kind, { migrated: false });
    await restore(database.env, read('sql'));
    await withDatabase(database.env, migrate);
    server.freeze(new Date(dump.at));
    const keys = {
      ENCRYPTION_KEY: Buffer.alloc(32, 8).toString('base64'),
      OLD_ENCRYPTION_KEYS: ENCRYPTION_KEY,
    };
    await server.start({ ...database.env, ...keys, ...settings });
  });
  afterAll(async () => {
    await server.stop();
    await database.drop();
  });

  it('migrates to the schema of a new database', async () => {
    expect(await describeSchema(kind, server.app.db)).toEqual(await schemaAfter(kind, migrate));
  });

  it('gives the answers that it gave, and replays its idempotency keys', async () => {
    const exchanges = read('jsonl').trim().split('\n');
    expect(exchanges).toHaveLength(dump.exchanges);
    for (const { support, query, variables, data } of exchanges.map((line) => JSON.parse(line))) {
      const caller = support ? server.support(support) : server.admin;
      expect(await caller.ask(query, variables)).toEqual(data);
    }
  });

  it('opens its phone number and both webhook secrets', async () => {
    expect(await reencrypt(server.app)).toBe(3);
  });

  return server;
}

describe.each(DATABASES)('a backup in format version 1, restored on %s', (kind) => {
  const server = useBackup(1, kind, { at: '2026-12-20T12:00:02Z', exchanges: 14 });

  it('finishes its queued campaign, and takes new claims', async () => {
    while (await server.app.services.jobs.workChunks());
    const user = server.user('b');
    await user.claimAll();
    expect(await user.balance()).toBe(7 + 3 + 9);
    expect(await server.differences()).toEqual([]);
  });
});

describe.each(DATABASES)('a backup in format version 2, restored on %s', (kind) => {
  const server = useBackup(2, kind, { at: '2026-12-20T14:00:00Z', exchanges: 27 }, VERSION_2_SETTINGS);

  it('knows the rows that it imported', async () => {
    const response = await fetch(`${server.url}/imports?autoClaim=true&timezone=Asia/Seoul`, {
      method: 'POST',
      headers: { authorization: `Bearer ${server.admin.token}` },
      body: readFixture(2, 'balances.csv'),
    });
    expect(await response.json()).toMatchObject({ newCount: 0, duplicateCount: 3, invalidCount: 0 });
  });

  it('publishes what Kafka was owed, from its queue and from the outbox', async () => {
    const owed = await server.select(
      'select event_id as id from kafka_queue union select id from events where dispatched_at is null',
    );
    const send = jest.spyOn(Producer.prototype, 'send').mockResolvedValue('published');
    while ((await server.app.services.dispatch.step()).more);
    while (await server.app.services.kafka.step(new AbortController().signal));
    const sent = send.mock.calls.flatMap(([records]) => records.map(({ value }) => JSON.parse(value).id));
    send.mockRestore();
    expect(owed.length).toBeGreaterThan(10);
    expect(sent.sort()).toEqual(owed.map(({ id }) => id).sort());
  });

  it('sends no notice twice', async () => {
    const notices = () => server.select("select id from events where type = 'points.expiring' order by id");
    const before = await notices();
    while (await server.app.services.pointExpiry.sendNotices());
    expect(before).not.toEqual([]);
    expect(await notices()).toEqual(before);
  });

  it('captures its active hold, finishes its campaign, and lets its lots lapse on their dates', async () => {
    const [a, b] = [server.user('a'), server.user('b')];
    const { viewer } = await a.ask('{ viewer { wallet { holds(status: ACTIVE) { nodes { id } } } } }');
    const capture = { holdId: viewer.wallet.holds.nodes[0].id, idempotencyKey: 'later' };
    expect(await server.service.mutate('captureHold', capture, 'entry { amount }')).toEqual({
      entry: { amount: -60 },
    });
    while (await server.app.services.jobs.workChunks());
    await b.claimAll();

    // In days: 7 points of b's last for 10, the campaign's 9 for 20, 3 for 45, and 1 for ever.
    const balances = [await b.balance()];
    for (const days of [11, 10, 25]) {
      server.advance(days * 86_400_000);
      while (await server.app.services.pointExpiry.sweep());
      balances.push(await b.balance());
    }
    expect(balances).toEqual([20, 13, 4, 1]);
    expect(await a.balance()).toBe(1000 + 25);
    expect(await server.differences()).toEqual([]);
  });
});
