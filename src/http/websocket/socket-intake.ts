import type { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { Actor } from '../../domain/actor';
import { RequestError } from '../../domain/errors';
import type { Caller, Callers } from '../limits/caller';
import { SMALL } from '../limits/limits';
import { maxBodyBytes, screenJson, tooManyBytes } from '../request-json';
import { type FrameHead, FrameReader } from './frame-reader';

/** How much of its caller's slice a frame uses up. */
const FRAME_WORK = 300;
/** A client has nothing to send but its token until that is accepted. */
const MAX_FRAMES_UNKNOWN = 16;
/** For the masks of a message's frames. */
const SLACK_BYTES = 256 * 1024;

interface Receiver {
  /** Undefined until the connection has been accepted. */
  actor(): Actor | undefined;
  /** For a subscribe message, it lasts as long as the operation. */
  handle(data: string): Promise<void>;
  /** Ends the connection. */
  fail(error: unknown): void;
}

/**
 * Reads one connection at the pace of its caller's share, and holds its messages to the limits of an HTTP body as their
 * bytes arrive.
 */
export class SocketIntake {
  private readonly reader: FrameReader;
  private readonly payer = { ms: 0 };
  /** The bytes that ws has read and not yet made into a message, and whom they count against. */
  private partial: { caller?: Caller; bytes: number } = { bytes: 0 };
  /** The message that the last frame completed. */
  private message?: Buffer;
  private failed = false;

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly callers: Callers,
    private readonly receiver: Receiver,
  ) {
    this.reader = new FrameReader(stream);
    socket.on('message', (data: Buffer) => (this.message = data));
    socket.once('close', () => this.setPartial(0).turns.dismiss(this.payer));
    // After a failure nothing more is read, as ws would go on collecting the message while the connection closes.
    this.readFrames().catch((error: unknown) => {
      this.fail(error);
      // There can be a thousand of these, each holding what has not been read.
      if (!receiver.actor() && error instanceof RequestError && error.code === 'RATE_LIMITED')
        socket.terminate();
    });
  }

  private get caller(): Caller {
    return this.callers.of(this.receiver.actor());
  }

  private async readFrames(): Promise<void> {
    for (let count = 0; ; count++) {
      const head = await this.reader.head();
      // The frame that brings the token must not wait behind those of callers who have none.
      if (this.receiver.actor()) await this.pay(FRAME_WORK);
      else if (count >= MAX_FRAMES_UNKNOWN) return this.socket.terminate();
      await this.readRest(head);
      await this.takeMessage();
      await nextTurn();
    }
  }

  private async readRest({ bytes, isControl }: FrameHead): Promise<void> {
    for (let left = bytes; left > 0;) {
      const passed = await this.reader.pass(left);
      left -= passed;
      if (isControl) continue;
      const caller = this.setPartial(this.partial.bytes + passed);
      this.checkSize(this.partial.bytes - SLACK_BYTES);
      caller.checkRoom(this.partial.bytes);
    }
  }

  private async takeMessage(): Promise<void> {
    const { message } = this;
    if (!message) return;
    this.message = undefined;
    const caller = this.setPartial(0);
    const { length } = message;
    caller.receive(length);
    if (length > SMALL.bodyBytes) await caller.turns.wait(this.payer, caller.turns.slice);
    const isKnown = this.receiver.actor() !== undefined;
    const handled = this.handle(message).finally(() => caller.receive(-length));
    // What was sent right behind the token is then read in its owner's share.
    if (!isKnown) await handled;
  }

  private async pay(work: number): Promise<void> {
    const { turns } = this.caller;
    const isGone = this.socket.readyState === this.socket.CLOSED;
    if (!isGone && (turns.room -= work) < 0) await turns.wait(this.payer, work);
  }

  private async handle(data: Buffer): Promise<void> {
    try {
      this.checkSize(data.length);
      if (!this.failed) await this.receiver.handle(screenJson(data.toString(), this.receiver.actor()));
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
    this.partial = { caller, bytes: this.socket.readyState === this.socket.CLOSED ? 0 : bytes };
    caller.receive(this.partial.bytes);
    return caller;
  }

  private fail(error: unknown): void {
    if (!this.failed) this.receiver.fail(error);
    this.failed = true;
  }
}
