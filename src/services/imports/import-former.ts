import type { Session } from '../../db/session';
import { quote } from '../../files/file-error';
import { findByReferences } from '../../repositories/rewards/grant.repository';
import { digestOf } from './digest-table';
import { identify, withReference } from './import-reference';
import type { Fault, GoodRow } from './import-rows';

/** A fault for each row that version 1 read as another reward, where that reward exists. */
export async function findGrantedFormerly(
  session: Session,
  rows: GoodRow[],
  batch: string,
): Promise<Map<GoodRow, Fault>> {
  const pairs = new Map<GoodRow, [userId: string, reference: string]>();
  for (const row of rows) {
    const { former } = row;
    if (!former) continue;
    const { userId, reference } = withReference(former, 1, () => identify(former, batch));
    pairs.set(row, [userId, reference as string]);
  }
  const rewards = await findByReferences(session, [...pairs.values()]);
  const found = new Set(rewards.map(({ userId, reference }) => digestOf(userId, reference)));
  const granted = [...pairs].filter(([, pair]) => found.has(digestOf(...pair)));
  return new Map(granted.map(([row, [userId]]) => [row, explain(row, userId)]));
}

function explain({ grant }: GoodRow, formerUserId: string): Fault {
  const again = grant.reference == null ? 'pass --batch NAME' : 'give it another reference';
  if (formerUserId !== grant.userId) {
    const cause = `An earlier import read this id without its format, and granted the row to ${quote(formerUserId)}.`;
    return {
      column: 'user_id',
      message: `${cause} If that was the wrong user, take the reward back and ${again}.`,
    };
  }
  return {
    column: null,
    message:
      "An earlier import granted this row without reading its columns in Korean, or its reference's format. If this " +
      'is that reward, leave it out (--skip-invalid). If it is a new one, import it with a new reference and a new --batch NAME.',
  };
}
