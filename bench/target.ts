import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../scripts/mariadb';
import { NO_PRETENURING, SEMI_SPACE_MB } from '../src/cli/server-thread';
import type { Dataset } from './dataset';

export const CLAIMBOX = join(__dirname, '../src/cli/main.js');
const BASELINE = join(__dirname, 'baselines/main.js');

const running = new Set<ChildProcess>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** A server under test, in a process of its own. */
export class Target {
  private constructor(
    readonly url: string,
    readonly data: Dataset,
    private readonly child: ChildProcess,
    private readonly hasWorkers: boolean,
  ) {}

  /** `claimbox serve` as it comes: workers, rate limit and request log all on. */
  static product(data: Dataset, env: Record<string, string> = {}): Promise<Target> {
    return Target.start([CLAIMBOX, 'serve'], data, env);
  }

  /** The same with another version's command. */
  static release(data: Dataset, command: string): Promise<Target> {
    return Target.start([command, 'serve'], data, {});
  }

  static baseline(data: Dataset, name: string): Promise<Target> {
    // `serve` gives itself this heap.
    return Target.start([`--max-semi-space-size=${SEMI_SPACE_MB}`, NO_PRETENURING, BASELINE, name], data, {});
  }

  private static async start(args: string[], data: Dataset, env: Record<string, string>): Promise<Target> {
    const port = await freePort();
    const log = openSync(join(data.config.DATA_DIR, `${port}.log`), 'w');
    const profile = process.env.BENCH_PROFILE_DIR
      ? ['--cpu-prof', `--cpu-prof-dir=${process.env.BENCH_PROFILE_DIR}`]
      : [];
    const child = spawn(process.execPath, [...profile, ...args], {
      env: { ...data.env, NODE_ENV: 'production', PORT: String(port), ...env },
      stdio: ['ignore', log, 'inherit'],
    });
    running.add(child);
    const url = `http://127.0.0.1:${port}`;
    while (!(await fetch(`${url}/healthz`).catch(() => undefined))) {
      if (child.exitCode !== null) throw new Error(`${args.join(' ')} did not start.`);
      await sleep(100);
    }
    return new Target(url, data, child, args[1] === 'serve' && env.WORKERS !== 'false');
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Waits for the work that a run leaves behind, so that the next variant does not pay for it. */
  async settle(): Promise<void> {
    const undispatched = 'select count(*) from events where dispatched_at is null';
    while (this.hasWorkers && (await this.data.number(undispatched)) > 0) await sleep(100);
    await this.data.untilPurged();
  }

  async stop(): Promise<void> {
    this.child.kill('SIGTERM');
    await once(this.child, 'exit');
    running.delete(this.child);
  }
}

/** The most memory that a process has held, in MB. Like the next function, it needs Linux. */
export function peakMegabytes(pid: number | undefined): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024) / 1e6;
}

export function cpuMilliseconds(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
  return (Number(fields[13]) + Number(fields[14])) * 10;
}
