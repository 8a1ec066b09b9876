import { accessSync, constants, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { OperatorError } from '../domain/errors';
import type { Config } from './config';

/** The path of a file in DATA_DIR, which is made, for its owner alone, if it is missing. */
export function dataFile(config: Config, name: string): string {
  try {
    mkdirSync(config.DATA_DIR, { recursive: true, mode: 0o700 });
    accessSync(config.DATA_DIR, constants.W_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(
      `DATA_DIR must be a folder that can be written; ${config.DATA_DIR} is not (${code}).`,
    );
  }
  return resolve(config.DATA_DIR, name);
}

export const EMBEDDED_FILE = 'claimbox.db';

/** Where the embedded database is, or would be. */
export function embeddedPath(config: Config): string {
  return resolve(config.DATA_DIR, EMBEDDED_FILE);
}
