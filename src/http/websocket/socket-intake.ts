import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { Actor } from '../../domain/actor';
import type { Caller, Callers } from '../limits/caller';
import { SMALL } from '../limits/limits';
import { maxBodyBytes, screenJson, tooManyBytes } from '../request-json';

/** One read of a socket can hold ten thousand frames, so ws is given this much of it at a time. */
const PIECE_BYTES = 512;
/** How much of its caller's slice each of these uses up. */
const WORK = { piece: 25, frame: 300 };
/** Frames' headers, and the start of the next message. */
const SLACK_BYTES = 256 * 1024;
const CONTROL_HEADER_BYTES = 6;

interface Receiver {
  /** Undefined until the connection has been accepted. */
  actor(): Actor | undefined;
  /** For a subscribe message, it lasts as long as the operation. */
  handle(data: string): Promise<void>;
  answerPing(data: Buffer): void;
  /** Ends the connection. */
  fail(error: unknown): void;
}

/**
 * Reads one connection at the pace of its caller's share, and holds its messages to the limits of an HTTP body as their
 * bytes arrive. What has not been read waits in the kernel, which slows the sender.
 */
export class SocketIntake {
  /** The bytes that ws has read and not yet made into a message, and whom they count against. */
  private partial: { caller?: Caller; bytes: number } = { bytes: 0 };
  /** What the last piece completed, in order. */
  private readonly frames: { kind: 'message' | 'ping' | 'pong'; data: Buffer }[] = [];
  private readonly payer = { ms: 0 };
  private isNew = true;
  private reading = false;
  private failed = false;

  constructor(
    socket: WebSocket,
    private readonly stream: Duplex,
    private readonly callers: Callers,
    private readonly receiver: Receiver,
  ) {
    // With this listener the stream no longer flows: ws hears of a piece only when it is read here.
    stream.on('readable', () => void this.readOn());
    stream.prependOnceListener('close', () => {
      // Drops what is left, which ws would parse all at once.
      stream.read();
      this.caller.turns.dismiss(this.payer);
    });
    for (const kind of ['message', 'ping', 'pong'] as const) {
      socket.on(kind, (data: Buffer) => {
        this.setPartial(kind === 'message' ? 0 : this.partial.bytes - data.length - CONTROL_HEADER_BYTES);
        this.frames.push({ kind, data });
      });
    }
    socket.once('close', () => this.setPartial(0));
  }

  private get caller(): Caller {
    return this.callers.of(this.receiver.actor());
  }

  private async readOn(): Promise<void> {
    if (this.reading) return;
    this.reading = true;
    const { stream } = this;
    while (stream.readableLength > 0 && !stream.destroyed) {
      await this.pay(WORK.piece, this.partial.bytes);
      const bytes = Math.min(PIECE_BYTES, stream.readableLength);
      // Nothing more is read, as ws would go on collecting the message while the connection closes.
      if (stream.destroyed || !this.hasRoomFor(bytes)) return;
      stream.read(bytes);
      for (const frame of this.frames.splice(0)) if (!stream.destroyed) await this.take(frame);
    }
    this.reading = false;
    // Asks for more, or lets the stream end.
    stream.read(0);
  }

  private hasRoomFor(bytes: number): boolean {
    try {
      const caller = this.setPartial(this.partial.bytes + bytes);
      this.checkSize(this.partial.bytes - SLACK_BYTES);
      caller.checkRoom(this.partial.bytes);
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  private async take({ kind, data }: SocketIntake['frames'][number]): Promise<void> {
    const { caller, isNew } = this;
    caller.receive(data.length);
    await (data.length > SMALL.bodyBytes
      ? caller.turns.wait(this.payer, caller.turns.slice)
      : this.pay(WORK.frame, data.length));
    this.isNew = false;
    if (kind === 'ping') this.receiver.answerPing(data);
    const handled = kind === 'message' && !this.failed ? this.handle(data) : Promise.resolve();
    void handled.finally(() => caller.receive(-data.length));
    // Gives a known token the time to be accepted, before an operation that was sent right behind it.
    if (isNew) await nextTurn();
  }

  /** The first message brings the token, so if it is small, it does not wait behind those of callers who have none. */
  private pay(work: number, messageBytes: number): Promise<void> | undefined {
    if (this.isNew && messageBytes <= SMALL.bodyBytes) return undefined;
    const { turns } = this.caller;
    return (turns.room -= work) < 0 ? turns.wait(this.payer, work) : undefined;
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
    const { caller } = this;
    this.partial = { caller, bytes: Math.max(bytes, 0) };
    caller.receive(this.partial.bytes);
    return caller;
  }

  private fail(error: unknown): void {
    if (!this.failed) this.receiver.fail(error);
    this.failed = true;
  }
}
