import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { tokenFor } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { runCommand } from '../../support/processes';
import { useServer } from '../../support/test-server';
import { numbered, upload } from '../imports/uploads';

const read = (csv: string) => parse<Record<string, string>>(csv, { bom: true, columns: true });

describe.each(DATABASES)('claimbox export on %s', (kind) => {
  const server = useServer(kind);
  const folder = mkdtempSync(join(tmpdir(), 'claimbox-test-'));
  const output = join(folder, 'out.csv');
  afterAll(() => rmSync(folder, { recursive: true }));

  it("writes the rewards of a zone's days for Excel, with users' text as text", async () => {
    server.freeze(new Date('2021-01-04T14:59:59.999Z'));
    await server.service.grant('early', [1]);
    server.advance(1);
    const [claimed] = await server.service.grant('007', [
      { title: '출석 "보상",\n둘째 줄', reference: '123456789012345678' },
      { title: '=1+1', expiresAt: server.in(1000) },
      { title: '1-2', expiresAt: '2099-01-01T00:00:00Z' },
    ]);
    await server.user('007').claim([claimed]);
    server.advance(24 * 3_600_000);
    await server.service.grant('late', [1]);

    const range = ['--from', '2021-01-05', '--to', '2021-01-05', '--timezone', 'Asia/Seoul'];
    const { code, stdout } = await runCommand(['export', 'rewards', ...range], server.env);
    expect(code).toBe(0);
    expect(stdout).toMatch(/^\ufeffid,user_id,type,amount,[\w,]+\r\n.*\r\n$/s);
    const midnight = '2021-01-05T00:00:00.000+09:00';
    expect(read(stdout)).toMatchObject([
      {
        id: claimed,
        user_id: "'007",
        amount: '10',
        title: '출석 "보상",\n둘째 줄',
        reference: "'123456789012345678",
        status: 'CLAIMED',
        created_at: midnight,
        settled_at: midnight,
      },
      { title: "'=1+1", status: 'EXPIRED', settled_at: '2021-01-05T00:00:01.000+09:00' },
      { title: "'1-2", status: 'PENDING', settled_at: '' },
    ]);
  });

  it('writes the ledger to a file, with debits as numbers', async () => {
    const spend = { userId: '007', amount: 4, description: '-2+3', idempotencyKey: 'k' };
    await server.service.mutate('spendPoints', spend, '__typename');
    expect(await runCommand(['export', 'ledger', '--output', output], server.env)).toMatchObject({
      code: 0,
      stdout: '',
    });
    expect(read(readFileSync(output, 'utf8'))).toMatchObject([
      { kind: 'CLAIM', sequence: '1', amount: '10', balance_after: '10' },
      { kind: 'SPEND', sequence: '2', amount: '-4', balance_after: '6', description: "'-2+3" },
    ]);
  });

  it.each(['rewards', 'ledger'])("writes one user's %s with --user, and knows 7 from 007", async (what) => {
    await server.user('early').claimAll();
    const { stdout } = await runCommand(['export', what, '--user', 'early'], server.env);
    expect(read(stdout)).toMatchObject([{ user_id: 'early', amount: '1' }]);
    expect(await runCommand(['export', what, '--user', '7'], server.env)).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('there is no user "7"'),
    });
  });

  describe('GET /exports/ledger', () => {
    const download = (query: string, token = tokenFor('backend', 'service')) =>
      fetch(`${server.url}/exports/ledger?${query}`, { headers: { authorization: `Bearer ${token}` } });

    it("gives one user's whole ledger, a wallet at a time", async () => {
      const id = '김 "a"/b';
      const [first, gems] = await server.service.grant(id, [1, { amount: 5, currency: 'GEMS' }]);
      await server.user(id).claim([first, gems]);
      // More than a page, copied from the first entry.
      const copies = numbered(1200, (index) => `select ${index + 2} as n`);
      for (let at = 0; at < copies.length; at += 400) {
        await server.execute(
          `insert into ledger_entries (id, user_id, currency, sequence, kind, amount, balance_after,
             created_at, created_by, updated_at, updated_by)
           select n, user_id, currency, n, kind, 1, n, created_at, created_by, updated_at, updated_by
           from ledger_entries, (${copies.slice(at, at + 400).join(' union all ')}) numbers
           where user_id = ? and currency = 'POINTS' and sequence = 1`,
          [id],
        );
      }

      const response = await download(`user=${encodeURIComponent(id)}&timezone=Asia/Seoul`);
      expect(Object.fromEntries(response.headers)).toMatchObject({
        'content-type': 'text/csv; charset=utf-8',
        'content-disposition': 'attachment; filename="ledger.csv"',
        'cache-control': 'no-store',
      });
      const rows = read(await response.text());
      expect(rows.map(({ currency, sequence }) => `${currency} ${sequence}`)).toEqual([
        'GEMS 1',
        ...numbered(1201, (index) => `POINTS ${index + 1}`),
      ]);
      expect(rows[0]).toMatchObject({ user_id: id, created_at: expect.stringMatching(/\+09:00$/) });
    });

    it('gives only the header for a user with no entries', async () => {
      expect(await (await download('user=late')).text()).toMatch(/^id,user_id,[\w,]+\r\n$/);
    });

    it.each([
      [401, 'user=007', 'nonsense'],
      [403, 'user=007', tokenFor('007')],
      [400, '', undefined],
      [400, 'user=nobody', undefined],
      [400, 'user=007&form=2021-01-01', undefined],
      [400, 'user=007&timezone=Seoul', undefined],
    ])('answers %i to ?%s', async (status, query, token) => {
      const response = await download(query, token);
      expect([response.status, await response.json()]).toEqual([status, { errors: [expect.anything()] }]);
    });
  });

  it('gives each row once when pages end among rows of one instant', async () => {
    server.freeze(new Date('2022-01-01T00:00:00Z'));
    await upload(server, ['user_id,type,amount', ...numbered(2500, (index) => `many,EVENT,${index + 1}`)]);
    const { stdout } = await runCommand(['export', 'rewards', '--from', '2022-01-01'], server.env);
    expect(read(stdout).map(({ amount }) => amount)).toEqual(numbered(2500, (index) => String(index + 1)));
    expect((await runCommand(['export', 'rewards', '--user', 'many'], server.env)).stdout).toBe(stdout);
  });

  it('leaves nothing that looks complete when it fails half-way', async () => {
    // A time that cannot be written, in a row of the last page.
    const broken = kind === 'embedded' ? 'never' : '0000-00-00';
    await server.execute("update rewards set available_at = ? where user_id = 'many' and amount = 2500", [
      broken,
    ]);
    writeFileSync(output, 'the last export');

    const [toFile, toStdout] = await Promise.all([
      runCommand(['export', 'rewards', '--output', output], server.env),
      runCommand(['export', 'rewards'], server.env),
    ]);
    expect([toFile.code, toStdout.code]).toEqual([1, 1]);
    expect(readdirSync(folder)).toEqual(['out.csv']);
    expect(readFileSync(output, 'utf8')).toBe('the last export');
    expect(toStdout.stdout).toMatch(/\r\nINCOMPLETE: the export failed here.\r\n$/);
  });
});
