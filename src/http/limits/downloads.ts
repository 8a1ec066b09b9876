import { Readable } from 'node:stream';
import { unavailable } from '../../domain/errors';
import { Starts } from './starts';

export const PIECE_BYTES = 32 * 1024;
/** A download whose client has gone keeps its place until its turn, so the limit on connections does not bound these. */
export const MAX_DOWNLOADS = 4000;

/** All servers of a process share its event loop. */
const pieces = new Starts();

/**
 * The body to send for a file that anybody may ask for. The kernel takes megabytes in one write, which lasts
 * milliseconds, so large files leave a few pieces in each turn of the event loop.
 */
export function paceDownload(bytes: Buffer): Buffer | Readable {
  if (bytes.length <= PIECE_BYTES) return bytes;
  if (pieces.waitingCount >= MAX_DOWNLOADS) throw unavailable('Too many downloads. Try again shortly.');
  return Readable.from(piecesOf(bytes), { objectMode: false });
}

async function* piecesOf(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
    await pieces.take();
    yield bytes.subarray(start, start + PIECE_BYTES);
  }
}
