import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection, type RowDataPacket } from 'mysql2/promise';

export interface ServerOptions {
  /** Server options, on top of its built-in defaults, which are fully durable. */
  flags?: string[];
  /** Runs the server as this user instead of the current one. */
  owner?: { uid: number; gid: number };
}

/** The options that both making the data folder and running on it need. */
export function folderFlags(folder: string, { owner }: ServerOptions): string[] {
  const asRoot = process.getuid?.() === 0 && !owner;
  // A server clears its temporary folder when it starts, so each needs its own.
  return [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${folder}`,
    ...(asRoot ? ['--user=root'] : []),
  ];
}

/** A throw-away MariaDB or MySQL on a loopback port, for the tests and the benchmark. */
export class DatabaseServer {
  readonly url: string;
  /** Such as "MySQL 8.0.31", once it has started. */
  version = '';
  private child?: ChildProcess;

  constructor(
    private readonly program: string,
    readonly folder: string,
    readonly port: number,
    private readonly options: ServerOptions & { password?: string },
  ) {
    this.url = `mysql://root${options.password ? `:${options.password}` : ''}@127.0.0.1:${port}`;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  async start(moreFlags: string[] = []): Promise<this> {
    const log = join(this.folder, 'error.log');
    const flags = [
      ...folderFlags(this.folder, this.options),
      `--port=${this.port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(this.folder, 'socket')}`,
      `--log-error=${log}`,
      ...(this.options.flags ?? []),
      ...moreFlags,
    ];
    const child = spawn(this.program, flags, { ...this.options.owner, cwd: this.folder, stdio: 'ignore' });
    this.child = child;
    const deadline = Date.now() + 120_000;
    for (; Date.now() < deadline && child.exitCode === null; await sleep(100)) {
      const [row] = await this.query('select version() as version').catch(() => []);
      if (!row) continue;
      const version = String(row.version);
      this.version = `${version.includes('MariaDB') ? 'MariaDB' : 'MySQL'} ${version.split('-')[0]}`;
      return this;
    }
    await this.kill();
    throw new Error(
      `${this.program} did not start:\n${existsSync(log) ? readFileSync(log, 'utf8').slice(-3000) : ''}`,
    );
  }

  /** Runs one statement as root. */
  async query(sql: string): Promise<RowDataPacket[]> {
    const connection = await createConnection(this.url);
    const [rows] = await connection.query<RowDataPacket[]>(sql).finally(() => connection.end());
    return rows;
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
}
