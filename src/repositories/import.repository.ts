import type { Session } from '../db/session';

/** Those of the users who exist. It takes no lock. */
export async function findUserStates(
  session: Session,
  ids: string[],
): Promise<Map<string, { deleted: boolean }>> {
  if (ids.length === 0) return new Map();
  const rows = await session.select<{ id: string; deleted_at: unknown }>(
    'select id, deleted_at from users where id in (?)',
    [ids],
  );
  return new Map(rows.map((row) => [row.id, { deleted: row.deleted_at !== null }]));
}

/**
 * For pairs of a user id and the start of a reference, how many rewards there are. The prefixes have one length,
 * and are followed by ASCII. Each is a range of the index, so a user's other rewards cost nothing.
 */
export async function countByPrefix(
  session: Session,
  pairs: [string, string][],
): Promise<{ prefix: string; count: number }[]> {
  if (!pairs[0]) return [];
  const rows = await session.select<{ prefix: string; count: number }>(
    `select substr(reference, 1, ${pairs[0][1].length}) as prefix, count(*) as count
     from rewards ${session.dialect.useIndex('rewards_reference')}
     where ${anyOf('(user_id = ? and reference > ? and reference < ?)', pairs.length)} group by prefix`,
    pairs.flatMap(([userId, prefix]) => [userId, prefix, `${prefix}~`]),
  );
  return rows.map((row) => ({ ...row, count: Number(row.count) }));
}

/** Bracketed in halves, because SQLite limits the depth of an expression. */
function anyOf(sql: string, count: number): string {
  return count === 1 ? sql : `(${anyOf(sql, count >> 1)} or ${anyOf(sql, count - (count >> 1))})`;
}
