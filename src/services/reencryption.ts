import { findSealedWithout, replaceSealed, SEALED_COLUMNS } from '../repositories/sealed.repository';
import type { Core } from './core';

/** Seals again with the current key whatever an older one sealed, and returns how many values that was. */
export async function reencrypt({ db, cipher }: Core): Promise<number> {
  let count = 0;
  for (const column of SEALED_COLUMNS) {
    for (let afterId: string | undefined = ''; afterId !== undefined;) {
      const values = await findSealedWithout(db.read(), column, cipher.prefix, afterId);
      await db.transaction(async (tx) => {
        for (const value of values) {
          await replaceSealed(tx, column, value, cipher.seal(cipher.open(value.sealed, value.id), value.id));
        }
      });
      count += values.length;
      afterId = values.at(-1)?.id;
    }
  }
  return count;
}
