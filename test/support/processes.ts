import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { join } from 'node:path';
import { Callers } from './client';
import { until } from './until';

const MAIN = join(__dirname, '../../dist/src/cli/main.js');

/** The built `claimbox` command in a process of its own, with no variables but the given ones. */
export class CommandProcess {
  stdout = '';
  stderr = '';
  readonly child: ChildProcessWithoutNullStreams;
  /** The exit code; null if a signal ended it. */
  readonly exited: Promise<number | null>;
  running = true;

  constructor(
    args: string[],
    env: Record<string, string>,
    { command = [process.execPath, MAIN], cwd = process.cwd() } = {},
  ) {
    this.child = spawn(command[0], [...command.slice(1), ...args], {
      cwd,
      env: { PATH: process.env.PATH, ...env },
    });
    this.child.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.exited = new Promise((resolve) => {
      this.child.on('close', (code) => {
        this.running = false;
        resolve(code);
      });
    });
  }

  waitForOutput(pattern: RegExp) {
    return until(() => {
      const match = pattern.exec(this.stdout);
      if (!match && !this.running)
        throw new Error(`It exited without printing ${pattern}:\n${this.stdout}${this.stderr}`);
      return match;
    }, 60_000);
  }

  stop(signal: NodeJS.Signals = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }
}

export async function runCommand(args: string[], env: Record<string, string>) {
  const command = new CommandProcess(args, env);
  return { code: await command.exited, stdout: command.stdout, stderr: command.stderr };
}

/** `claimbox serve`, ready for requests. */
export class ServerProcess extends Callers {
  private constructor(
    readonly command: CommandProcess,
    readonly url: string,
  ) {
    super();
  }

  static async start(env: Record<string, string>, flags: string[] = [], main = MAIN) {
    const command = new CommandProcess(
      ['serve', ...flags],
      {
        PORT: '0',
        CURRENCIES: 'POINTS,GEMS',
        RATE_LIMIT_PER_MINUTE: '0',
        ...env,
      },
      { command: [process.execPath, main] },
    );
    const [, url] = await command.waitForOutput(/"url":"(.*?)"/);
    return new ServerProcess(command, url);
  }

  stop(signal?: NodeJS.Signals) {
    return this.command.stop(signal);
  }
}
