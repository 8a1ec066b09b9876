import type { Duplex } from 'node:stream';

/** Asking a stream for more than it usually buffers makes it buffer that much from then on. */
const MAX_PIECE_BYTES = 16 * 1024;
/** Every frame from a client has one, so ws cannot complete a frame from its head alone. */
const MASK_BYTES = 4;

export interface FrameHead {
  isControl: boolean;
  /** What follows the head. */
  bytes: number;
}

/**
 * Lets ws have a connection's bytes one frame at a time. Left alone it parses all of a read at once, and one read can
 * hold ten thousand frames. What has not been asked for waits in the kernel, which slows the sender.
 *
 * Once the connection has closed, its promises never settle.
 */
export class FrameReader {
  private wake?: () => void;

  constructor(private readonly stream: Duplex) {
    // With this listener the stream no longer flows: ws hears of bytes only as they are read here.
    stream.on('readable', () => this.wake?.());
    // Drops what is left, which ws would parse.
    stream.prependOnceListener('close', () => void stream.read());
  }

  async head(): Promise<FrameHead> {
    const start = (await this.read(2)).readUInt16BE();
    let length = start & 0x7f;
    if (length === 126) length = (await this.read(2)).readUInt16BE();
    else if (length === 127) length = Number((await this.read(8)).readBigUInt64BE());
    return { isControl: (start & 0x800) !== 0, bytes: MASK_BYTES + length };
  }

  /** Passes on up to this many bytes, as soon as there are any, and says how many. */
  async pass(most: number): Promise<number> {
    return (await this.read(1, Math.min(most, MAX_PIECE_BYTES))).length;
  }

  private async read(least: number, most = least): Promise<Buffer> {
    const { stream } = this;
    for (;;) {
      const bytes = stream.read(Math.max(least, Math.min(most, stream.readableLength))) as Buffer | null;
      if (!bytes) await new Promise<void>((resolve) => (this.wake = resolve));
      // Fewer come only when the stream has ended.
      else if (bytes.length >= least) return bytes;
    }
  }
}
