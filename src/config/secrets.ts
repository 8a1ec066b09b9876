import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { OperatorError } from '../domain/errors';
import type { Config } from './config';
import { dataFile } from './data-dir';

/** The HS256 secret, or nothing when tokens are checked by JWKS alone. */
export function jwtSecret(config: Config): string | undefined {
  if (config.JWT_SECRET || config.JWKS_URL) return config.JWT_SECRET;
  if (config.DATABASE_URL)
    throw new OperatorError('JWT_SECRET or JWKS_URL must be set when DATABASE_URL is.');
  return generatedSecret(config, 'jwt-secret');
}

export function encryptionKey(config: Config): Buffer {
  if (config.ENCRYPTION_KEY) return config.ENCRYPTION_KEY;
  if (config.DATABASE_URL) {
    throw new OperatorError(
      'ENCRYPTION_KEY must be set when DATABASE_URL is; `openssl rand -base64 32` makes one.',
    );
  }
  return Buffer.from(generatedSecret(config, 'encryption-key'), 'base64');
}

function generatedSecret(config: Config, name: string): string {
  const path = dataFile(config, name);
  if (!existsSync(path)) createOnce(path, `${randomBytes(32).toString('base64')}\n`);
  const secret = readFileSync(path, 'utf8').trim();
  if (Buffer.from(secret, 'base64').length !== 32) {
    throw new OperatorError(`${path}, in DATA_DIR, must hold 32 bytes in base64. Restore it from a backup.`);
  }
  return secret;
}

// A link appears whole or not at all, and fails if the name is taken: two processes starting at once agree.
function createOnce(path: string, text: string): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}`;
  writeFileSync(draft, text, { mode: 0o600, flush: true });
  try {
    linkSync(draft, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    rmSync(draft);
  }
}
