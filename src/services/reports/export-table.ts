import type { Session } from '../../db/session';
import { RewardStatus, statusAt } from '../../entities/reward.entity';
import { type Period, readCreatedIn, type StoredRow } from '../../repositories/reports/export.repository';

export type ExportKind = 'rewards' | 'ledger';

/** `code` is ours, such as a UUID or a status. `text` is anything that a caller chose. */
export type ColumnKind = 'code' | 'text' | 'number' | 'time';
export type ExportValue = string | number | Date | null;

export const EXPORT_COLUMNS: Record<ExportKind, Record<string, ColumnKind>> = {
  rewards: {
    id: 'code',
    user_id: 'text',
    type: 'text',
    amount: 'number',
    currency: 'text',
    title: 'text',
    reference: 'text',
    status: 'code',
    available_at: 'time',
    expires_at: 'time',
    settled_at: 'time',
    claim_id: 'code',
    cancel_reason: 'text',
    metadata: 'text',
    created_at: 'time',
    created_by: 'text',
  },
  ledger: {
    id: 'code',
    user_id: 'text',
    currency: 'text',
    sequence: 'number',
    kind: 'code',
    amount: 'number',
    balance_after: 'number',
    description: 'text',
    claim_id: 'code',
    source_entry_id: 'code',
    created_at: 'time',
    created_by: 'text',
  },
};

/** Pages of rows, each with the values of `EXPORT_COLUMNS` in order. */
export async function* readExport(
  session: Session,
  kind: ExportKind,
  period: Period,
  now: Date,
): AsyncGenerator<ExportValue[][]> {
  const columns = Object.entries(EXPORT_COLUMNS[kind]);
  const selected = columns.map(([name]) => (name === 'settled_at' ? 'settles_at as settled_at' : name));
  const toValues = (row: StoredRow): ExportValue[] =>
    columns.map(([name, type]) => {
      const value = row[name] ?? null;
      if (value === null) return null;
      return type === 'time' ? session.dialect.toDate(value) : type === 'number' ? Number(value) : value;
    });
  const asOfNow = (row: StoredRow): StoredRow => {
    const expiresAt = row.expires_at == null ? null : session.dialect.toDate(row.expires_at);
    const status = statusAt({ status: row.status as RewardStatus, availableAt: null, expiresAt }, now);
    return status === RewardStatus.PENDING ? { ...row, settled_at: null } : { ...row, status };
  };

  const table = kind === 'rewards' ? 'rewards' : 'ledger_entries';
  for await (const rows of readCreatedIn(session, table, selected, period)) {
    yield (kind === 'rewards' ? rows.map(asOfNow) : rows).map(toValues);
  }
}
