import type { Session } from '../../db/session';
import { RewardStatus } from '../../entities/reward.entity';
import { findRewardValues } from '../../repositories/import.repository';
import type { Fault, GoodRow, Row } from './import-rows';

// The rows of `claimbox export rewards` describe rewards that were granted already, many with no reference to show it.

const AS_NEW = 'To grant it as a new reward, empty its id and status cells.';

/** For each row that names an existing reward by its id: that it is a duplicate, or why it is bad. */
export async function findExported(
  session: Session,
  rows: GoodRow[],
): Promise<Map<GoodRow, { existing: GoodRow } | Exclude<Row, GoodRow>>> {
  const ids = rows.flatMap(({ exported }) => exported?.id ?? []);
  const rewards = new Map((await findRewardValues(session, ids)).map((reward) => [reward.id, reward]));
  const found: Awaited<ReturnType<typeof findExported>> = new Map();
  for (const row of rows) {
    const reward = rewards.get(row.exported?.id ?? '');
    if (!reward) continue;
    const { userId, type, amount, currency } = row.grant;
    const same =
      reward.userId.trim().normalize() === userId.trim() &&
      reward.type === type &&
      reward.amount === amount &&
      reward.currency === currency;
    const message = `The row has the id of an existing reward, but another user, type, amount or currency. ${AS_NEW}`;
    found.set(row, same ? { existing: row } : { row: row.row, faults: [{ column: null, message }] });
  }
  return found;
}

/** Why an exported row may not be granted, though no reward here has its id or its reference. */
export function exportFault({ exported, grant }: GoodRow, userExists: boolean): Fault | undefined {
  if (!exported?.status) return undefined;
  if (exported.status !== String(RewardStatus.PENDING)) {
    return {
      column: null,
      message: `The row is an export of a reward that is ${exported.status}. ${AS_NEW}`,
    };
  }
  if (exported.id || grant.reference != null || !userExists) return undefined;
  return {
    column: null,
    message: `The row is an export of a reward that may exist, but its id is missing. ${AS_NEW}`,
  };
}
