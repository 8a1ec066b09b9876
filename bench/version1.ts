import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const COMMIT = '20cce80';

/** The `claimbox` command of version 1. It is built once, from this repository's history, with its own packages. */
export function version1Command(): string {
  const folder = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'claimbox', `build-${COMMIT}`);
  const command = join(folder, 'dist/src/cli/main.js');
  if (existsSync(command)) return command;
  mkdirSync(folder, { recursive: true });
  const root = execFileSync('git', ['rev-parse', '--show-toplevel'], {
    cwd: __dirname,
    encoding: 'utf8',
  }).trim();
  const archive = execFileSync('git', ['archive', COMMIT], { cwd: root, maxBuffer: 2 ** 28 });
  execFileSync('tar', ['-x'], { cwd: folder, input: archive });
  execFileSync('npm', ['ci', '--ignore-scripts'], { cwd: folder });
  execFileSync('npm', ['run', 'build:server'], { cwd: folder });
  return command;
}
