import { hash } from 'node:crypto';

const CHECKSUM_LENGTH = 8;

/**
 * A place in a list, with a checksum that tells an altered cursor, or another list's, from a real one. It needs no
 * signature: a cursor only moves within the rows that the caller may read anyway.
 */
export function encodeCursor(list: string, position: string): string {
  const checksum = hash('sha256', `${list}:${position}`, 'base64url').slice(0, CHECKSUM_LENGTH);
  return checksum + Buffer.from(position).toString('base64url');
}

export function decodeCursor(list: string, cursor: string): string | undefined {
  const position = Buffer.from(cursor.slice(CHECKSUM_LENGTH), 'base64url').toString();
  return encodeCursor(list, position) === cursor ? position : undefined;
}
