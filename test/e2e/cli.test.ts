import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../scripts/mariadb';
import { Client } from '../support/client';
import { createDatabase, DATABASES, ENCRYPTION_KEY, JWT_SECRET, MYSQL_ONLY } from '../support/databases';
import { CommandProcess, runCommand, ServerProcess } from '../support/processes';
import { useServer } from '../support/test-server';

const folder = mkdtempSync(join(tmpdir(), 'claimbox-cli-'));
afterAll(() => rmSync(folder, { recursive: true }));

function expectOneMessage(result: { code: number | null; stderr: string }, text: string) {
  expect([result.code, result.stderr.trimEnd().split('\n')]).toEqual([1, [expect.stringContaining(text)]]);
}

describe('claimbox serve and token', () => {
  it('start from nothing, with secrets that are made once and kept private', async () => {
    const env = { DATA_DIR: join(folder, 'fresh') };
    const [server, ...tokens] = await Promise.all([
      ServerProcess.start(env),
      runCommand(['token', '--role', 'service'], env),
      runCommand(['token', '--user', '사용자 1'], env),
    ]);
    try {
      for (const { stdout } of tokens) expect(stdout).toMatch(/^[\w-]+\.[\w-]+\.[\w-]+\n$/);
      const [service, user] = tokens.map(({ stdout }) => new Client(server.url, stdout.trim()));
      expect((await service.ask('{ users { totalCount } }')).users.totalCount).toBe(0);
      expect((await user.claim(await service.grant('사용자 1', [5]))).totalAmount).toBe(5);
      for (const name of ['jwt-secret', 'encryption-key'])
        expect(statSync(join(env.DATA_DIR, name)).mode & 0o777).toBe(0o600);

      const { port } = new URL(server.url);
      expectOneMessage(await runCommand(['serve'], { ...env, PORT: port }), `PORT ${port} is already in use`);
    } finally {
      expect(await server.stop('SIGTERM')).toBe(0);
    }
  });

  it('answer a slow request after SIGTERM, and do not wait for a connection that asks nothing', async () => {
    const server = await ServerProcess.start({ DATA_DIR: join(folder, 'draining') });
    const [slow, silent] = [1, 2].map(() => connect(Number(new URL(server.url).port), '127.0.0.1'));
    const body = '{"query":"{ __typename }"}';
    const headers = `host: x\r\ncontent-type: application/json\r\ncontent-length: ${body.length}`;
    slow.write(`POST /graphql HTTP/1.1\r\n${headers}\r\nexpect: 100-continue\r\n\r\n`);
    await once(slow, 'readable');
    await server.anonymous.ask('{ __typename }');

    const exited = server.stop('SIGTERM');
    await once(silent.resume(), 'close');
    slow.write(body);
    expect((await slow.toArray()).join('')).toContain('{"data":{"__typename":"Query"}}');
    expect(await exited).toBe(0);
  });

  it('stop with one message when they cannot start', async () => {
    const DATA_DIR = join(folder, 'unused');
    const DATABASE_URL = `mysql://app:hunter2@127.0.0.1:${await freePort()}/claimbox`;
    const cases: [string[], Record<string, string>, string][] = [
      [['serve'], { DATA_DIR, PORT: 'eighty' }, 'PORT must be a whole number'],
      [['serve'], { DATA_DIR: join(__filename, 'inside') }, 'DATA_DIR must be a folder'],
      [['serve'], { DATABASE_URL, ENCRYPTION_KEY }, 'JWT_SECRET or JWKS_URL must be set'],
      [['serve'], { DATABASE_URL, JWT_SECRET }, 'ENCRYPTION_KEY must be set'],
      [['serve'], { DATABASE_URL, JWT_SECRET, ENCRYPTION_KEY }, 'Cannot use the database in DATABASE_URL'],
      [['token'], { DATA_DIR }, '--user'],
      [['verify'], { DATA_DIR }, 'There is no database'],
    ];
    for (const [args, env, message] of cases) {
      const result = await runCommand(args, env);
      expectOneMessage(result, message);
      expect(result.stderr).not.toContain('hunter2');
    }
  });
});

describe('claimbox demo', () => {
  it('prints a curl line that shows a partial success, on every run, and leaves nothing behind', async () => {
    const TMPDIR = mkdtempSync(join(folder, 'demo-'));
    for (let run = 0; run < 2; run++) {
      const demo = new CommandProcess(['demo'], {
        PORT: '0',
        TMPDIR,
        DATABASE_URL: 'mysql://127.0.0.1:1/must-not-be-used',
      });
      try {
        const [curl] = await demo.waitForOutput(/curl .*\n/);
        expect(demo.stdout).toMatch(/http:\/\/127\.0\.0\.1:\d+\/graphiql#token=/);
        const { claimRewards } = JSON.parse(execFileSync('sh', ['-c', curl], { encoding: 'utf8' })).data;
        expect(claimRewards).toMatchObject({ status: 'PARTIAL', totalAmount: 850 });
      } finally {
        expect(await demo.stop('SIGINT')).toBe(0);
      }
    }
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});

for (const kind of MYSQL_ONLY) {
  describe('claimbox migrate', () => {
    it('is asked for by serve, and is safe when three run at once', async () => {
      const { env, drop } = await createDatabase(kind, { migrated: false });
      try {
        expectOneMessage(await runCommand(['serve'], env), 'Run `claimbox migrate`');
        const runs = await Promise.all(
          [1, 2, 3].map(() => runCommand(['migrate'], { DATABASE_URL: env.DATABASE_URL })),
        );
        expect(runs.map(({ code, stdout }) => `${code} ${stdout.split(' ')[0]}`).sort()).toEqual([
          '0 Applied',
          '0 The',
          '0 The',
        ]);
        expect((await runCommand(['verify'], env)).code).toBe(0);
      } finally {
        await drop();
      }
    });
  });
}

describe.each(DATABASES)('claimbox verify on %s', (kind) => {
  const server = useServer(kind);

  it('finds nothing wrong while traffic runs', async () => {
    let verifying = true;
    const traffic = Promise.all(
      [1, 2, 3].map(async () => {
        for (const user = server.user(); verifying;)
          await user.claim(await server.service.grant(user.id, [1, { currency: 'GEMS' }]));
      }),
    );
    const result = await runCommand(['verify'], server.env);
    for (let round = 0; round < 10; round++) expect(await server.differences()).toEqual([]);
    verifying = false;
    await traffic;
    expect(result).toMatchObject({ code: 0, stdout: 'Users checked: 3. Differences: 0.\n' });
  });

  it.each([
    [
      'update wallets set balance = 8 where user_id = ?',
      /has a POINTS balance of 8, but its ledger sums to 7/,
    ],
    ['delete from wallets where user_id = ?', /balance of 0, but its ledger sums to 7/],
    [
      'update ledger_entries set sequence = 4 where sequence = 3 and user_id = ?',
      /gap in the POINTS sequence/,
    ],
    [
      'update ledger_entries set balance_after = 9 where sequence = 2 and user_id = ?',
      /records a balance of 9, but the one before leads to 3/,
    ],
    [
      'update rewards set amount = 5 where amount = 4 and user_id = ?',
      /has rewards worth 5 POINTS, but credited 4/,
    ],
    [
      "update rewards set status = 'CLAIMED' where amount = 8 and user_id = ?",
      /is CLAIMED, but its claim is null/,
    ],
    [
      "update rewards set status = 'PENDING' where amount = 1 and user_id = ?",
      /rewards worth 0 POINTS, but credited 1/,
    ],
    ['delete from ledger_entries where sequence = 3 and user_id = ?', /has no ledger entry/],
  ])('names the user and the difference after `%s`', async (damage, expected) => {
    const user = server.user();
    for (const id of (await server.service.grant(user.id, [1, 2, 4, 8])).slice(0, 3)) await user.claim([id]);
    await server.execute(damage, [user.id]);
    expect((await server.differences()).filter((line) => line.includes(`"${user.id}"`))).toContainEqual(
      expect.stringMatching(expected),
    );
  });

  it('looks past the first users, and exits with 1', async () => {
    const rewards = Array.from({ length: 450 }, (_, index) => ({
      userId: `v${1000 + index}`,
      type: 'EVENT',
      amount: 1,
    }));
    await server.service.mutate('grantRewards', { rewards }, 'status');
    await server.execute("update rewards set status = 'CLAIMED' where user_id = 'v1449'");
    expect(await runCommand(['verify'], server.env)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('"v1449"'),
    });
  });
});
