import type { Database } from '../../db/database';
import { Deadline } from '../../db/deadline';
import { checks, findUserIdsAfter, runCheck } from '../../repositories/wallet/verify.repository';

const USERS_PER_STEP = 200;
const FINDINGS_PER_CHECK = 100;

/** Checks the books a few users at a time, taking no lock. It reports each difference, and returns the number of users. */
export async function verifyBooks(db: Database, report: (difference: string) => void): Promise<number> {
  let users = 0;
  for (let last = ''; ;) {
    const ids = await findUserIdsAfter(db.read(Deadline.Report), last, USERS_PER_STEP);
    const [first] = ids;
    if (first === undefined) return users;
    last = ids.at(-1) ?? first;
    users += ids.length;
    for (const check of checks) {
      const rows = await runCheck(db.read(Deadline.Report), check, { first, last }, FINDINGS_PER_CHECK + 1);
      for (const row of rows.slice(0, FINDINGS_PER_CHECK)) report(check.describe(quoted(row)));
      if (rows.length > FINDINGS_PER_CHECK) {
        report(
          `There are more like this among the users ${JSON.stringify(first)} to ${JSON.stringify(last)}.`,
        );
      }
    }
  }
}

// A user id can hold anything, line breaks and terminal escapes included.
function quoted(row: Record<string, unknown>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(row).map(([column, value]) => [
      column,
      column === 'user_id' ? JSON.stringify(value) : String(value),
    ]),
  );
}
