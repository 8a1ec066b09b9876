import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { findProgram, freePort } from '../../scripts/mariadb';

const PROGRAM = findProgram('redis-server');
if (!PROGRAM) {
  const message = 'Redis was LEFT OUT: redis-server is not installed.';
  if (process.env.REQUIRE_REDIS) throw new Error(message);
  process.stderr.write(`${message}\n`);
}

export const HAS_REDIS = PROGRAM !== undefined;

/** A throw-away redis-server on loopback. It can be stopped and started again on the same port. */
export class TestRedis {
  private child?: ChildProcess;
  private port?: number;

  get url() {
    return `redis://127.0.0.1:${this.port}`;
  }

  async start() {
    this.port ??= await freePort();
    const child = spawn(PROGRAM!, ['--bind', '127.0.0.1', '--port', String(this.port), '--save', '']);
    this.child = child;
    await new Promise((resolve, reject) => {
      child.stdout.on('data', (text) => String(text).includes('Ready to accept') && resolve(undefined));
      child.on('exit', () => reject(new Error('redis-server did not start')));
    });
    return this;
  }

  async stop() {
    const { child } = this;
    this.child = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }
}
