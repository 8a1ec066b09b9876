import { createCipheriv, createDecipheriv, createHash, randomBytes } from 'node:crypto';
import { OperatorError } from '../domain/errors';

const ALGORITHM = 'aes-256-gcm';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/**
 * Encrypts column values as `<key id>:<base64 of nonce, ciphertext, tag>`. The key id is the start of the key's
 * SHA-256, so keys rotate without anyone naming them. The row's id is authenticated along with the value: a
 * ciphertext copied into another row does not open.
 */
export class Cipher {
  /** What every value sealed with the current key starts with. */
  readonly prefix: string;
  private readonly keys: Map<string, Buffer>;

  constructor(
    private readonly current: Buffer,
    old: readonly Buffer[] = [],
  ) {
    this.prefix = `${keyId(current)}:`;
    this.keys = new Map([current, ...old].map((key) => [keyId(key), key]));
  }

  seal(text: string, rowId: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(ALGORITHM, this.current, nonce).setAAD(Buffer.from(rowId));
    const sealed = Buffer.concat([nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
    return this.prefix + sealed.toString('base64');
  }

  open(sealed: string, rowId: string): string {
    const [id = '', body = ''] = sealed.split(':');
    const key = this.keys.get(id);
    if (!key) {
      throw new OperatorError(
        `A value is encrypted with key ${id}, which is neither ENCRYPTION_KEY nor in OLD_ENCRYPTION_KEYS.`,
      );
    }
    const bytes = Buffer.from(body, 'base64');
    const nonce = bytes.subarray(0, NONCE_BYTES);
    const decipher = createDecipheriv(ALGORITHM, key, nonce, { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(rowId)).setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }
}

function keyId(key: Buffer): string {
  return createHash('sha256').update(key).digest('hex').slice(0, 8);
}
