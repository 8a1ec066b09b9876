import type { Session } from '../../db/session';
import { User } from '../../entities/user.entity';
import type { Check } from './verify-check';
import { ledgerChecks } from './verify-ledger.repository';
import { holdChecks, lotChecks, reversalChecks } from './verify-lots.repository';
import { spendingChecks } from './verify-spending.repository';

export const checks: Check[] = [
  ...ledgerChecks,
  ...spendingChecks,
  ...lotChecks,
  ...holdChecks,
  ...reversalChecks,
];

export async function findUserIdsAfter(session: Session, afterId: string, limit: number): Promise<string[]> {
  const rows = await session.em.find(
    User,
    { id: { $gt: afterId } },
    { fields: ['id'], orderBy: { id: 'asc' }, limit },
  );
  return rows.map((row) => row.id);
}

export async function runCheck(
  session: Session,
  check: Check,
  users: { first: string; last: string },
  limit: number,
): Promise<Record<string, unknown>[]> {
  const params: string[] = [];
  const sql = check.sql.replace(/:(first|last)\b/g, (_, end: 'first' | 'last') => {
    params.push(users[end]);
    return '?';
  });
  const rows = await session.select<Record<string, unknown>>(`${sql} limit ?`, [...params, limit]);
  return rows.map((row) =>
    row.lot == null ? row : { ...row, lot: session.dialect.toDate(row.lot as string | number).toISOString() },
  );
}
