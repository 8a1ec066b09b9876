import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findProgram, freePort } from '../../scripts/mariadb';
import { until } from '../support/until';

const EXAMPLE = readFileSync(join(__dirname, '../../deploy/nginx.conf'), 'utf8');

/** nginx on loopback for the enclosing block, running deploy/nginx.conf with only its addresses and prefix changed. */
export function useNginx(upstream: () => string, prefix: string) {
  const proxy = { url: '' };
  let folder: string;
  let child: ChildProcess;

  beforeAll(async () => {
    const program = findProgram('nginx');
    if (!program) throw new Error('Install nginx.');
    const address = `127.0.0.1:${await freePort()}`;
    const site = EXAMPLE.replace('listen 80;', `listen ${address};`)
      .replace('127.0.0.1:4000', new URL(upstream()).host)
      .replaceAll('/rewards/', `${prefix}/`);
    expect(site.match(/listen .*;/g)).toEqual([`listen ${address};`]);
    expect(site).not.toContain(':4000;');

    folder = mkdtempSync(join(tmpdir(), 'claimbox-nginx-'));
    // Started by root, nginx runs its workers as another user, who must reach the folders for request bodies.
    chmodSync(folder, 0o755);
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${kind};`,
    );
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; pid nginx.pid; error_log stderr error; events {} http { access_log off; ${temporary.join(' ')}\n${site}}`,
    );
    child = spawn(program, ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
      stdio: ['ignore', 'ignore', 'inherit'],
    });
    proxy.url = `http://${address}${prefix}`;
    await until(() =>
      fetch(`${proxy.url}/healthz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    );
  });
  afterAll(async () => {
    if (child.kill('SIGTERM')) await once(child, 'exit');
    rmSync(folder, { recursive: true });
  });
  return proxy;
}
