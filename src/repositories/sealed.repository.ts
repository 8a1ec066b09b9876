import type { Session, Transaction } from '../db/session';

export interface SealedColumn {
  table: string;
  column: string;
}

export interface SealedValue {
  id: string;
  sealed: string;
}

/** Every column that holds the cipher's output, sealed with its row's id. */
export const SEALED_COLUMNS: SealedColumn[] = [
  { table: 'users', column: 'phone' },
  { table: 'webhook_endpoints', column: 'secret' },
  { table: 'webhook_endpoints', column: 'previous_secret' },
];

/** The next values that do not start with `prefix`, in id order. */
export function findSealedWithout(
  session: Session,
  { table, column }: SealedColumn,
  prefix: string,
  afterId: string,
): Promise<SealedValue[]> {
  return session.select<SealedValue>(
    `select id, ${column} as sealed from ${table} where id > ? and ${column} not like ? order by id limit 200`,
    [afterId, `${prefix}%`],
  );
}

/** Leaves a value alone if it has changed since it was read. The audit columns stay: the content is the same. */
export function replaceSealed(
  tx: Transaction,
  { table, column }: SealedColumn,
  { id, sealed }: SealedValue,
  resealed: string,
): Promise<number> {
  return tx.execute(`update ${table} set ${column} = ? where id = ? and ${column} = ?`, [
    resealed,
    id,
    sealed,
  ]);
}
