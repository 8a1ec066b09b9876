import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { createConnection } from 'mysql2/promise';

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export interface MariaDbOptions {
  /** Server options, on top of its built-in defaults, which are fully durable. */
  flags?: string[];
  /** Runs the server as this user instead of the current one. */
  owner?: { uid: number; gid: number };
}

/** A throw-away MariaDB on a free loopback port, for the tests and the benchmark. */
export class MariaDb {
  private child?: ChildProcess;

  private constructor(
    readonly folder: string,
    readonly port: number,
    private readonly options: MariaDbOptions,
  ) {}

  /** Makes the data folder. `start` runs the server. */
  static async install(options: MariaDbOptions = {}): Promise<MariaDb> {
    const folder = mkdtempSync(join(tmpdir(), 'claimbox-mariadb-'));
    if (options.owner) chmodSync(folder, 0o777);
    const db = new MariaDb(folder, await freePort(), options);
    const flags = [...db.baseFlags(), '--auth-root-authentication-method=normal', '--skip-test-db'];
    await promisify(execFile)(program('mariadb-install-db'), flags, { ...options.owner, cwd: folder });
    return db;
  }

  get url(): string {
    return `mysql://root@127.0.0.1:${this.port}`;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  async start(moreFlags: string[] = []): Promise<this> {
    const log = join(this.folder, 'error.log');
    const flags = [
      ...this.baseFlags(),
      `--port=${this.port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(this.folder, 'socket')}`,
      `--log-error=${log}`,
      ...(this.options.flags ?? []),
      ...moreFlags,
    ];
    const child = spawn(program('mariadbd'), flags, {
      ...this.options.owner,
      cwd: this.folder,
      stdio: 'ignore',
    });
    this.child = child;
    for (
      const deadline = Date.now() + 120_000;
      Date.now() < deadline && child.exitCode === null;
      await sleep(100)
    ) {
      const connection = await createConnection(this.url).catch(() => undefined);
      if (!connection) continue;
      await connection.end();
      return this;
    }
    await this.kill();
    throw new Error(
      `MariaDB did not start:\n${existsSync(log) ? readFileSync(log, 'utf8').slice(-3000) : ''}`,
    );
  }

  /** SIGKILL. The data stays, for `start` to recover. */
  async kill(): Promise<void> {
    const { child } = this;
    if (!child || child.exitCode !== null || child.signalCode !== null) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }

  // A server clears its temporary folder when it starts, so each needs its own.
  private baseFlags(): string[] {
    const asRoot = process.getuid?.() === 0 && !this.options.owner;
    return [
      '--no-defaults',
      `--datadir=${join(this.folder, 'data')}`,
      `--tmpdir=${this.folder}`,
      ...(asRoot ? ['--user=root'] : []),
    ];
  }
}

function program(name: string): string {
  const path = findProgram(name);
  if (!path) throw new Error(`${name} is not installed. Debian's mariadb-server package has it.`);
  return path;
}
