import { CAMPAIGN_CHUNK } from '../../../src/services/rewards/campaign-step';
import { mutation } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { numbered, upload } from '../imports/uploads';

const USERS = CAMPAIGN_CHUNK * 2 + 50;
const JOB = 'id status processed total error';

describe.each(DATABASES)('campaigns on %s', (kind) => {
  const server = useServer(kind);
  const terms = (reference: string, more = {}) => ({ reference, type: 'EVENT', amount: 50, ...more });
  const start = (reference: string, more = {}, fields = JOB) =>
    server.admin.mutate(
      'grantToAllUsers',
      terms(reference, more),
      `job { ${fields} } userErrors { code message }`,
    );
  const jobOf = async ({ job }) => (await server.admin.ask(`{ job(id: "${job.id}") { ${JOB} } }`)).job;
  const step = () => server.app.services.jobs.workChunks();
  const finish = async () => {
    while (await step());
  };
  const holders = async (reference: string) =>
    (await server.select('select user_id from rewards where reference = ?', [reference])).map(
      (row) => row.user_id,
    );

  beforeAll(async () => {
    await upload(server, ['user_id,type,amount', ...numbered(USERS + 2, (index) => `u${index},EVENT,1`)]);
    await server.admin.mutate('upsertUser', { id: 'u1', status: 'INACTIVE' }, '__typename');
    await server.admin.mutate('deleteUser', { id: 'u2' }, '__typename');
  });

  it('gives every active user the reward, and shows its terms and progress', async () => {
    const more = {
      currency: 'GEMS',
      title: "Sorry? It's fixed",
      metadata: { a: 1 },
      expiresAt: server.in(1e9),
    };
    const fields = 'reference type amount currency title metadata expiresAt';
    const started = await start('all', more, `${JOB} campaign { ${fields} }`);
    expect(started.job).toMatchObject({ status: 'QUEUED', total: USERS, campaign: terms('all', more) });
    await step();
    expect(await jobOf(started)).toMatchObject({ status: 'RUNNING', processed: CAMPAIGN_CHUNK - 2 });
    await finish();
    expect(await jobOf(started)).toMatchObject({ status: 'SUCCEEDED', processed: USERS, total: USERS });

    const paid = await holders('all');
    expect(paid).toHaveLength(USERS);
    expect(paid.filter((id) => id === 'u1' || id === 'u2')).toEqual([]);
    const { viewer } = await server
      .user('u0')
      .ask(`{ viewer { rewards(first: 1) { nodes { ${fields} } } } }`);
    expect(viewer.rewards.nodes).toEqual([terms('all', more)]);
    expect((await start('all', more)).userErrors).toEqual([]);
    await finish();
    expect(await holders('all')).toHaveLength(USERS);
  });

  it('stops when cancelled, and grants to the rest when started again', async () => {
    const first = await start('again');
    await step();
    expect((await start('again')).job.id).toBe(first.job.id);
    await server.admin.mutate('cancelJob', { id: first.job.id }, '__typename');
    await finish();
    expect(await holders('again')).toHaveLength(CAMPAIGN_CHUNK - 2);

    await start('again');
    await Promise.all([finish(), finish()]);
    await finish();
    expect(await holders('again')).toHaveLength(USERS);
  });

  it('starts one job for requests that arrive together', async () => {
    for (const round of ['twins-1', 'twins-2', 'twins-3']) {
      const amounts = [50, 51, 50, 51, 50, 51, 50, 51];
      const answers = await Promise.all(amounts.map((amount) => start(round, { amount })));
      const ids = answers.flatMap(({ job }) => job?.id ?? []);
      expect([ids.length, new Set(ids).size]).toEqual([4, 1]);
      await server.admin.mutate('cancelJob', { id: ids[0] }, '__typename');
      expect(await server.select('select id from jobs where finished_at is null')).toEqual([]);
    }
  });

  it('loses a whole chunk or none of it when the job cannot record its progress', async () => {
    const started = await start('crash');
    const { db } = server.app;
    const transaction = db.transaction.bind(db);
    jest.spyOn(db, 'transaction').mockImplementationOnce((work) =>
      transaction(async (tx) => {
        await work(tx);
        throw new Error('Crashed before the commit');
      }),
    );
    await step();
    expect(await holders('crash')).toEqual([]);
    server.advance(60_000);
    await finish();
    expect(await jobOf(started)).toMatchObject({ status: 'SUCCEEDED', processed: USERS });
    expect(await holders('crash')).toHaveLength(USERS);
  });

  it('refuses other terms under a used reference, while it runs and after its job is pruned', async () => {
    const refused = { job: null, userErrors: [{ code: 'REFERENCE_CONFLICT' }] };
    const { job } = await start('used', { title: 'A' });
    expect(await start('used', { title: 'A', amount: 51 })).toMatchObject(refused);
    await finish();
    await server.execute('delete from jobs where id = ?', [job.id]);
    const changes = [
      { amount: 51 },
      { title: 'a' },
      { title: null },
      { metadata: 1 },
      { expiresAt: server.in(1e9) },
    ];
    for (const change of changes)
      expect(await start('used', { title: 'A', ...change })).toMatchObject(refused);
  });

  it('pays everyone else and then fails, if the reference is taken while it runs', async () => {
    const started = await start('taken');
    await server.service.grant('u0', [{ amount: 1, reference: 'taken' }]);
    await finish();
    expect(await jobOf(started)).toMatchObject({
      status: 'FAILED',
      error: expect.stringContaining('1 user has a reward with this reference and other terms'),
    });
    expect(await holders('taken')).toHaveLength(USERS);
  });

  it('leaves out users who arrive after the start', async () => {
    await start('early');
    server.advance(1000);
    await server.service.grant('zz-newcomer', [1]);
    await finish();
    expect(await holders('early')).not.toContain('zz-newcomer');
    expect(await holders('early')).toHaveLength(USERS);
  });

  it.each([
    ['reference', ' '],
    ['amount', 0],
    ['currency', 'GOLD'],
    ['expiresAt', '2020-01-01T00:00:00Z'],
  ])('refuses a bad %s', async (field, value) => {
    const input = terms('bad', { [field]: value });
    const error = await server.admin.errorOf(mutation('grantToAllUsers'), { input });
    expect(error).toMatchObject({ code: 'BAD_USER_INPUT', field });
  });

  it('is for admins alone', async () => {
    const error = await server.service.errorOf(mutation('grantToAllUsers'), { input: terms('no') });
    expect(error.code).toBe('FORBIDDEN');
  });
});
