import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DATABASES } from '../../support/databases';
import { CommandProcess, runCommand } from '../../support/processes';
import { useServer } from '../../support/test-server';
import { until } from '../../support/until';
import { numbered } from './uploads';

const BUILT = join(__dirname, '../../../dist/src');
const folder = mkdtempSync(join(tmpdir(), 'claimbox-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(lines: string[]) {
  const path = join(folder, 'rewards.csv');
  writeFileSync(path, lines.join('\n'));
  return path;
}

/** The command, with a script that runs in its process first. */
function startAfter(script: string, args: string[], env: Record<string, string>) {
  const main = join(BUILT, 'cli/main.js');
  const command = [process.execPath, '-e', `${script}; require(${JSON.stringify(main)})`, '--'];
  return new CommandProcess(args, env, { command });
}

/** Lets an import run at full speed but never commit its last row, so that a kill cannot come too late. */
const NEVER_FINISH = `
  const { prototype } = require(${JSON.stringify(join(BUILT, 'services/imports/import-write.js'))}).ImportWrite;
  const { grant } = prototype;
  prototype.grant = function (rows) {
    const last = rows.some(({ index }) => index === 14_999);
    return last ? new Promise(() => setTimeout(process.exit, 60_000)) : grant.call(this, rows);
  }`;

describe('claimbox import, before there is a database', () => {
  const env = { DATA_DIR: join(folder, 'data') };
  const lines = [
    'user_id,type,amount,title,expires_at,\x1b[2Jnote',
    '007,event,5,a\u202eb,2099-01-31,',
    'b,EVENT,0',
  ];

  it('prints only the rows with --json, with nothing in them for a terminal to act on, and writes nothing', async () => {
    const flags = ['--json', '--skip-invalid', '--timezone', 'Asia/Seoul'];
    const { code, stdout, stderr } = await runCommand(['import', save(lines), ...flags], env);
    expect(stdout).toBe(
      '{"userId":"007","type":"EVENT","amount":5,"currency":"POINTS","title":"a\\u202eb","expiresAt":"2099-01-31T15:00:00.000Z"}\n',
    );
    expect(stderr).toContain('Row 3, amount: It must be a whole number from 1');
    expect(stderr).toContain('Ignored columns: \\u{1b}[2Jnote.');
    expect(code).toBe(0);
    expect(readdirSync(folder)).toEqual(['rewards.csv']);
  });

  it('takes --column once for each column', async () => {
    const flags = [
      '--json',
      '--column',
      'user_id=회원번호',
      '--column',
      'amount=혜택',
      '--amount-unit',
      '원',
    ];
    expect(
      await runCommand(['import', save(['회원번호,유형,혜택', '007,EVENT,5원']), ...flags], env),
    ).toEqual({
      code: 0,
      stdout: '{"userId":"007","type":"EVENT","amount":5,"currency":"POINTS"}\n',
      stderr: '',
    });
  });

  it('fails a dry run as the real run would fail', async () => {
    const { code, stdout, stderr } = await runCommand(['import', save(lines), '--dry-run', '--json'], env);
    expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
    expect(stderr).toMatch(/^Row 2, expires_at: .*--timezone/);
    expect(stderr).toContain('Nothing was granted: the file has 2 bad rows.');
  });

  it('lists each problem once with --all-problems, a chunk at a time', async () => {
    const path = save(['user_id,type,amount', ...numbered(3000, (index) => `u${index},EVENT,0`)]);
    const reportWrites = `
      const write = process.stderr.write.bind(process.stderr);
      process.stderr.write = (text, done) => (console.log('wrote', text.split('\\n').length), write(text, done))`;
    const command = startAfter(reportWrites, ['import', path, '--json', '--all-problems'], env);
    expect(await command.exited).toBe(1);
    expect(command.stderr.match(/^Row \d+/gm)).toEqual(numbered(3000, (index) => `Row ${index + 2}`));
    expect(command.stderr).not.toMatch(/--all-problems|more like it/);
    expect(Math.max(...command.stdout.match(/\d+/g)!.map(Number))).toBeLessThan(1000);
  });

  it('shows a progress bar on a terminal only', async () => {
    const args = ['import', save(['user_id,type,amount', 'a,EVENT,1']), '--dry-run'];
    const command = startAfter('process.stderr.isTTY = true', args, env);
    expect(await command.exited).toBe(0);
    expect(command.stderr).toMatch(/Checking \[.*\] \d+%/);
    expect((await runCommand(args, env)).stderr).not.toContain('Checking');
  });

  it('says in one line what is wrong with a whole file', async () => {
    expect(await runCommand(['import', 'missing.csv', '--json'], env)).toEqual({
      code: 1,
      stdout: '',
      stderr: 'claimbox: missing.csv does not exist.\n',
    });
  });
});

describe.each(DATABASES)('claimbox import on %s', (kind) => {
  const server = useServer(kind);
  const stored = async () => {
    const [row] = await server.select('select count(*) as count, sum(amount) as amount from rewards');
    return { count: Number(row.count), amount: Number(row.amount) };
  };

  it('lets users claim while it runs, and after a crash grants exactly the rest of the re-sorted file', async () => {
    const rows = numbered(15_000, (index) => `user-${index % 2500},EVENT,${1 + (index % 3)}`);
    const crashing = startAfter(NEVER_FINISH, ['import', save(['user_id,type,amount', ...rows])], server.env);
    const [{ id }] = await until(async () => {
      const users = await server.select('select id from users limit 1');
      return users.length > 0 ? users : undefined;
    });
    expect((await server.user(id).claimAll()).status).toBe('SUCCESS');
    expect(await crashing.stop('SIGKILL')).toBeNull();
    expect((await stored()).count).toBeLessThan(15_000);

    const { code, stdout } = await runCommand(
      ['import', save(['user_id,type,amount', ...rows.sort()])],
      server.env,
    );
    expect(code).toBe(0);
    expect(stdout).toMatch(/^File: +CSV in utf-8.*\nRows: +15,000\nGranted: /);
    expect(stdout).toContain('Skipped as already granted by an earlier import');
    expect(await stored()).toEqual({ count: 15_000, amount: 30_000 });
    expect(await server.differences()).toEqual([]);
  });
});
