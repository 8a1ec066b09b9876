import type { Session } from '../../db/session';
import { allOf, condition, ifGiven } from '../condition';

const PAGE = 1000;
const INDEXES = { rewards: 'rewards_created', ledger_entries: 'ledger_entries_created' };

/** A row as the driver gives it. */
export type StoredRow = Record<string, string | number | null>;

export interface Period {
  from?: Date;
  before?: Date;
}

/** The rows created in a period, oldest first, a page at a time. No connection is held between pages. */
export async function* readCreatedIn(
  session: Session,
  table: keyof typeof INDEXES,
  columns: string[],
  { from, before }: Period,
): AsyncGenerator<StoredRow[]> {
  const { dialect } = session;
  let start = ifGiven('created_at >= ?', from);
  for (;;) {
    const where = allOf(start, ifGiven('created_at < ?', before));
    const rows = await session.select<StoredRow>(
      `select ${columns.join(', ')} from ${table} ${dialect.useIndex(INDEXES[table])}
       where ${where.sql} order by created_at, id limit ${PAGE}`,
      where.params,
    );
    yield rows;
    const last = rows[PAGE - 1];
    if (!last) return;
    const createdAt = dialect.toDate(last.created_at as string | number);
    start = condition(
      'created_at >= ? and (created_at > ? or id > ?)',
      createdAt,
      createdAt,
      last.id as string,
    );
  }
}
