import { isAscii, isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { FILE_LIMITS } from '../limits';
import { CodePageVote, type Doubt, unclear } from './code-page';

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  return BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** Reads the whole file if it must: the only byte above 127 may be in the last row. */
export async function detectEncoding(path: string, head: Buffer): Promise<string | Doubt> {
  const utf16 = unmarkedUtf16(head);
  if (utf16) return utf16;
  if (await isAllUtf8(path)) return (await koreanPassingForUtf8(path)) ?? 'utf-8';

  const vote = new CodePageVote();
  for await (const words of highWords(path)) words.forEach((word) => vote.add(word));
  return vote.result();
}

/** In UTF-16 every other byte of the header, the digits and the delimiters is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(odd - even) <= head.length / 16) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

async function isAllUtf8(path: string): Promise<boolean> {
  for await (const chunk of wholeLines(path)) if (!isUtf8(chunk)) return false;
  return true;
}

/** A few Korean words are valid UTF-8 by chance: 치킨 in CP949 is also ġŲ, which no language writes. */
async function koreanPassingForUtf8(path: string): Promise<Doubt | undefined> {
  let suspect: string | undefined;
  for await (const words of highWords(path)) {
    if (!words.every((word) => /^(?:[\xc2-\xc8][\xa1-\xbf])+$/.test(word))) return undefined;
    suspect ??= words.find((word) => /[\xc4-\xc8]|\xc3.\xc3/.test(word));
  }
  return suspect === undefined ? undefined : unclear(suspect, 'utf-8');
}

async function* highWords(path: string): AsyncGenerator<string[]> {
  for await (const chunk of wholeLines(path)) {
    if (isAscii(chunk)) continue;
    yield chunk.toString('latin1').match(/(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*/g) ?? [];
  }
}

/** Chunks that end at a line end, so that no character is cut in two. */
async function* wholeLines(path: string): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) {
    const bytes = Buffer.concat([rest, chunk]);
    const end = Math.max(bytes.lastIndexOf('\n'), bytes.lastIndexOf('\r')) + 1;
    rest = bytes.subarray(end);
    yield bytes.subarray(0, end);
    // The parser refuses such a row, and can say which one it is.
    if (rest.length > FILE_LIMITS.rowBytes * 4) return;
  }
  yield rest;
}
