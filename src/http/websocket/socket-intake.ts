import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Actor } from '../../domain/actor';
import type { Caller, Callers } from '../limits/caller';
import { SMALL } from '../limits/limits';
import type { Turns } from '../limits/turns';
import { maxBodyBytes, screenJson, tooManyBytes } from '../request-json';

/** Frames' headers, and the start of the next message. */
const SLACK_BYTES = 256 * 1024;
const CONTROL_HEADER_BYTES = 6;
/** How much of its caller's slice a small message uses up. Each of their sockets can bring one in every turn. */
const MESSAGE_WORK = 300;

interface Receiver {
  /** Undefined until the connection has been accepted. */
  actor(): Actor | undefined;
  /** For a subscribe message, it lasts as long as the operation. */
  handle(data: string): Promise<void>;
  /** Ends the connection. */
  fail(error: unknown): void;
}

/** Holds one connection's messages to the limits of an HTTP body, as their bytes arrive, and hands them on in order. */
export class SocketIntake {
  /** The bytes that ws has read and not yet made into a message, and whom they count against. */
  private partial: { caller?: Caller; bytes: number } = { bytes: 0 };
  private backlog: Promise<void> = Promise.resolve();
  private messages = 0;
  private failed = false;

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly callers: Callers,
    private readonly receiver: Receiver,
  ) {
    stream.on('data', (chunk: Buffer) => this.arrive(chunk.length));
    for (const frame of ['ping', 'pong']) {
      socket.on(frame, ({ length }: Buffer) =>
        this.setPartial(this.partial.bytes - length - CONTROL_HEADER_BYTES),
      );
    }
    socket.on('message', (data: Buffer) => this.take(data));
    socket.once('close', () => this.setPartial(0));
  }

  private arrive(bytes: number): void {
    try {
      const caller = this.setPartial(this.partial.bytes + bytes);
      this.checkSize(this.partial.bytes - SLACK_BYTES);
      caller.checkRoom(this.partial.bytes);
    } catch (error) {
      // ws would go on collecting the message while the connection closes.
      this.socket.pause();
      this.fail(error);
    }
  }

  private take(data: Buffer): void {
    const caller = this.setPartial(0);
    if (this.failed) return;
    caller.receive(data.length);
    this.backlog = this.backlog.then(async () => {
      const { turns } = caller;
      if (data.length > SMALL.bodyBytes) await this.waitForTurn(turns, turns.slice);
      // The first message brings the token, so it must not wait behind those of callers who have none.
      else if (this.messages++ > 0 && (turns.room -= MESSAGE_WORK) < 0)
        await this.waitForTurn(turns, MESSAGE_WORK);
      void this.handle(data).finally(() => caller.receive(-data.length));
    });
  }

  private async waitForTurn(turns: Turns, work: number): Promise<void> {
    this.socket.pause();
    await turns.wait({ ms: 0 }, work);
    if (!this.failed) this.socket.resume();
  }

  private async handle(data: Buffer): Promise<void> {
    try {
      this.checkSize(data.length);
      await this.receiver.handle(screenJson(data.toString(), this.receiver.actor()));
    } catch (error) {
      this.fail(error);
    }
  }

  private checkSize(bytes: number): void {
    const max = maxBodyBytes(this.receiver.actor());
    if (bytes > max) throw tooManyBytes('The message', max);
  }

  private setPartial(bytes: number): Caller {
    this.partial.caller?.receive(-this.partial.bytes);
    const caller = this.callers.of(this.receiver.actor());
    this.partial = { caller, bytes: Math.max(bytes, 0) };
    caller.receive(this.partial.bytes);
    return caller;
  }

  private fail(error: unknown): void {
    if (!this.failed) this.receiver.fail(error);
    this.failed = true;
  }
}
