import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CommandProcess } from '../support/processes';

const CHECKOUT = join(__dirname, '../..');
const folder = mkdtempSync(join(tmpdir(), 'claimbox-package-'));
afterAll(() => rmSync(folder, { recursive: true }));

// `npm run` passes the checkout's settings on in these, which an install elsewhere must not inherit.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const npm = (cwd: string, ...args: string[]) => execFileSync('npm', args, { cwd, env, stdio: 'pipe' });

function tarball() {
  npm(CHECKOUT, 'pack', '--pack-destination', folder);
  return join(
    folder,
    readdirSync(folder).find((name) => name.endsWith('.tgz'))!,
  );
}

it.each([
  ["npm pack's tarball", tarball],
  ["the last commit's git URL", () => `git+${pathToFileURL(CHECKOUT)}`],
])('runs the demo, pages and all, when installed from %s', async (_, source) => {
  const project = mkdtempSync(join(folder, 'project-'));
  writeFileSync(join(project, 'package.json'), '{}');
  npm(project, 'install', '--no-audit', '--prefer-offline', source());
  expect(readdirSync(join(project, 'node_modules'))).not.toContain('react');

  const command = [join(project, 'node_modules/.bin/claimbox')];
  const demo = new CommandProcess(['demo'], { PORT: '0' }, { command, cwd: project });
  try {
    const [curl] = await demo.waitForOutput(/curl .*\n/);
    const { claimRewards } = JSON.parse(execFileSync('sh', ['-c', curl], { encoding: 'utf8' })).data;
    expect(claimRewards).toMatchObject({ status: 'PARTIAL', totalAmount: 850 });

    const pages = demo.stdout.match(/http:\S+(?=#token)/g)!;
    // The console has a link for an admin, and one for support.
    expect(pages.map((url) => new URL(url).pathname)).toEqual([
      '/graphiql',
      '/inbox',
      '/console',
      '/console',
    ]);
    for (const page of pages) {
      const [, script] = /<script[^>]* src="(.*?)"/.exec(await (await fetch(page)).text())!;
      expect((await fetch(new URL(script, page))).headers.get('content-type')).toContain('javascript');
    }
  } finally {
    expect(await demo.stop('SIGINT')).toBe(0);
  }
  expect(demo.stderr).toBe('');
});
