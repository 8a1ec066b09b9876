import type { Session } from '../../db/session';
import { User } from '../../entities/user.entity';
import type { Check } from './verify-check';
import { ledgerChecks } from './verify-ledger.repository';
import { spendingChecks } from './verify-spending.repository';

export const checks: Check[] = [...ledgerChecks, ...spendingChecks];

export async function findUserIdsAfter(session: Session, afterId: string, limit: number): Promise<string[]> {
  const rows = await session.em.find(
    User,
    { id: { $gt: afterId } },
    { fields: ['id'], orderBy: { id: 'asc' }, limit },
  );
  return rows.map((row) => row.id);
}

export function runCheck(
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
  return session.select(`${sql} limit ?`, [...params, limit]);
}
