import { readFile } from 'node:fs/promises';

const files = new Map<string, Promise<Buffer>>();

/**
 * A file of the pages' build, read on first use and then shared. Anybody may ask for these, so a request must cost no
 * file descriptor and no copy. A failure is not remembered.
 */
export function readBuiltFile(path: string): Promise<Buffer> {
  const known = files.get(path);
  if (known) return known;
  const file = readFile(path);
  files.set(path, file);
  file.catch(() => files.delete(path));
  return file;
}

/** For `catch`: stands in for what has not been built. */
export function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}
