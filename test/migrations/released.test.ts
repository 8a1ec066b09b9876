import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'libsql';
import { createConnection } from 'mysql2/promise';
import { migrate } from '../../src/db/migrate';
import { reencrypt } from '../../src/services/reencryption';
import {
  createDatabase,
  DATABASES,
  ENCRYPTION_KEY,
  type TestDatabase,
  withDatabase,
} from '../support/databases';
import { TestServer } from '../support/test-server';
import { describeSchema, schemaAfter } from './describe-schema';

const DUMPED_AT = new Date('2026-12-20T12:00:02Z');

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

// The fixtures are what version 1 stored and answered. They are never edited or made again.
describe.each(DATABASES)('a backup in format version 1, restored on %s', (kind) => {
  const read = (ending: string) =>
    readFileSync(join(__dirname, `../fixtures/v1/${kind.toLowerCase()}.${ending}`), 'utf8');
  const server = new TestServer();
  let database: TestDatabase;

  beforeAll(async () => {
    database = await createDatabase(kind, { migrated: false });
    await restore(database.env, read('sql'));
    await withDatabase(database.env, migrate);
    server.freeze(DUMPED_AT);
    const keys = {
      ENCRYPTION_KEY: Buffer.alloc(32, 8).toString('base64'),
      OLD_ENCRYPTION_KEYS: ENCRYPTION_KEY,
    };
    await server.start({ ...database.env, ...keys });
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
    expect(exchanges).toHaveLength(14);
    for (const { query, variables, data } of exchanges.map((line) => JSON.parse(line)))
      expect(await server.admin.ask(query, variables)).toEqual(data);
  });

  it('opens its phone number and both webhook secrets', async () => {
    expect(await reencrypt(server.app)).toBe(3);
  });

  it('finishes its queued campaign, and takes new claims', async () => {
    while (await server.app.services.jobs.workChunks());
    const user = server.user('b');
    await user.claimAll();
    expect(await user.balance()).toBe(7 + 3 + 9);
    expect(await server.differences()).toEqual([]);
  });
});
