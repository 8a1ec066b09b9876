import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MAX_UPLOAD_BYTES } from '../../../src/domain/import-types';
import { tokenFor } from '../../support/client';
import { createDatabase, type TestDatabase } from '../../support/databases';
import { ServerProcess } from '../../support/processes';
import { until } from '../../support/until';
import { ADMIN, numbered, post, upload } from './uploads';

const FILE = 'user_id,type,amount\nkim,EVENT,10\n';

describe('POST /imports', () => {
  const folder = mkdtempSync(join(tmpdir(), 'claimbox-test-'));
  let database: TestDatabase;
  let server: ServerProcess;
  beforeAll(async () => {
    database = await createDatabase('embedded');
    server = await ServerProcess.start({ ...database.env, TMPDIR: folder });
  });
  afterEach(() => until(() => readdirSync(folder).length === 0));
  afterAll(async () => {
    await server.stop();
    await database.drop();
    rmSync(folder, { recursive: true });
  });

  /** A request whose body has begun, and does not end by itself. */
  function begin(headers: object) {
    const sent = request(`${server.url}/imports`, { method: 'POST', headers: { ...headers }, agent: false });
    sent.on('error', () => undefined).write(FILE);
    return sent;
  }
  const rewardCount = async () => (await server.admin.ask('{ rewards { totalCount } }')).rewards.totalCount;

  it.each([
    [401, {}],
    [403, { authorization: `Bearer ${tokenFor('backend', 'service')}` }],
    [413, { authorization: `Bearer ${ADMIN}`, 'content-length': MAX_UPLOAD_BYTES + 1 }],
  ])('answers %i without waiting for the body', async (status, headers) => {
    const sent = begin(headers);
    const [response] = await once(sent, 'response');
    sent.destroy();
    expect(response.statusCode).toBe(status);
  });

  it('stops a body of unknown length at the limit', async () => {
    const sent = begin({ authorization: `Bearer ${ADMIN}` });
    sent.write(Buffer.alloc(MAX_UPLOAD_BYTES, '\n'));
    const [response] = await once(sent, 'response');
    sent.destroy();
    expect(response.statusCode).toBe(413);
  });

  it('grants nothing of an upload that is cut off, and takes two uploads at a time', async () => {
    const sent = [1, 2].map(() => begin({ authorization: `Bearer ${ADMIN}` }));
    await until(() => readdirSync(folder).length === 2);
    expect((await post(server.url, FILE)).status).toBe(503);
    for (const each of sent) each.destroy();
    await until(() => readdirSync(folder).length === 0);
    expect(await rewardCount()).toBe(0);
  });

  it.each(['text/csv', 'application/json', 'application/x-www-form-urlencoded'])(
    'reads the body as the file when it is sent as %s',
    async (type) => {
      const { body } = await post(server.url, FILE, 'dryRun=true', { 'content-type': type });
      expect(body.preview).toEqual([
        {
          row: 2,
          duplicate: false,
          reward: { userId: 'kim', type: 'EVENT', amount: 10, currency: 'POINTS' },
        },
      ]);
    },
  );

  it.each([
    ['dryrun=true', FILE, 'dryrun is not one of the options dryRun,'],
    ['dryRun', FILE, 'dryRun must be true or false'],
    ['timezone=Seoul', FILE, '--timezone must be a time zone'],
    ['', '', 'The file is empty'],
    ['', '%PDF-1.7', 'The file is a PDF'],
  ])('refuses ?%s with the body %j, naming the cause', async (query, file, message) => {
    expect(await post(server.url, file, query)).toMatchObject({
      status: 400,
      body: { errors: [{ message: expect.stringContaining(message) }] },
    });
    expect(await rewardCount()).toBe(0);
  });

  it('serves claims during an import, and stops it cleanly when the server does', async () => {
    const rows = numbered(60_000, (index) => `user-${index},EVENT,1`);
    const importing = upload(server, ['user_id,type,amount', ...rows]).catch((error: Error) => error.message);
    await until(rewardCount);
    expect((await server.user('user-0').claimAll()).claimedCount).toBe(1);
    expect(await server.stop('SIGTERM')).toBe(0);
    expect(await importing).toMatch(/The import was stopped. At least \d+ rows were granted/);
  });
});
