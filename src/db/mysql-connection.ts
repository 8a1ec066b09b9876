import { connect, type Socket } from 'node:net';

/** The parts of mysql2's connection that are used here. */
export interface RawConnection {
  readonly stream: Socket;
  /** The handshake or statement that awaits its answer. */
  readonly _command?: object | null;
  on(event: 'error', listener: () => void): void;
  promise(): { connect(): Promise<void>; query(sql: string): Promise<[Record<string, unknown>[]]> };
  end(): void;
}

export function openSocket(host: string, port: number): Socket {
  const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 });
  // TLS checks the certificate against this name. Node leaves it unset for an IP address, and then assumes "localhost".
  return Object.assign(socket, { _host: host });
}

/**
 * Breaks a connection whose statement has had no answer in time, which fails the statement with ETIMEDOUT.
 *
 * It looks once a second, so a statement costs nothing, whoever sends it. It counts its looks instead of reading the
 * clock, so a stall of this process is not taken for the database's silence.
 */
export class WatchedConnection {
  /** Whether it has failed or been closed. */
  broken = false;
  private awaited?: object | null;
  private waitedSeconds = 0;
  private readonly timer = setInterval(() => this.look(), 1000).unref();

  constructor(
    readonly raw: RawConnection,
    private limitSeconds: number,
    private readonly onSilence: () => void,
  ) {
    raw.on('error', () => (this.broken = true));
  }

  /** Holds `work`'s statements to a limit of their own. */
  async within<Result>(seconds: number, work: () => Promise<Result>): Promise<Result> {
    const usual = this.limitSeconds;
    this.limitSeconds = seconds;
    return work().finally(() => (this.limitSeconds = usual));
  }

  /** Says goodbye, without waiting for a server that may never hear it. */
  close(): void {
    clearInterval(this.timer);
    this.broken = true;
    this.raw.end();
    this.raw.stream.destroySoon();
  }

  private look(): void {
    const command = this.raw._command;
    this.waitedSeconds = command && command === this.awaited ? this.waitedSeconds + 1 : 0;
    this.awaited = command;
    if (this.waitedSeconds < this.limitSeconds) return;
    clearInterval(this.timer);
    this.broken = true;
    this.onSilence();
    const error = new Error(`no answer came in ${this.limitSeconds} s`);
    this.raw.stream.destroy(Object.assign(error, { code: 'ETIMEDOUT' }));
  }
}
