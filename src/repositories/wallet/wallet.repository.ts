import { VersionConflict } from '../../db/failures';
import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import type { WalletKey } from '../../entities/wallet/wallet.entity';

export interface Balance extends WalletKey {
  balance: number;
}

export interface WalletChange extends WalletKey {
  amount: number;
  lastSequence: number;
  stamp: Stamp;
}

export async function findBalances(session: Session, userIds: readonly string[]): Promise<Balance[]> {
  const rows = await session.select<Balance>(
    'select user_id as userId, currency, balance from wallets where user_id in (?)',
    [userIds],
  );
  return rows.map((row) => ({ ...row, balance: Number(row.balance) }));
}

/** All the credits take one statement, which also creates the wallets that are new. */
export async function addToBalances(tx: Transaction, changes: WalletChange[]): Promise<void> {
  await tx.insert(
    'wallets',
    changes
      .filter(({ amount }) => amount >= 0)
      .map(({ userId, currency, amount, lastSequence, stamp }) => ({
        user_id: userId,
        currency,
        balance: amount,
        last_sequence: lastSequence,
        ...auditColumns(stamp),
      })),
    tx.dialect.onConflict(['user_id', 'currency'], {
      add: ['balance'],
      replace: ['last_sequence', 'updated_at', 'updated_by'],
    }),
  );
  // A debit cannot go the same way: the CHECK would refuse its negative row before the conflict was noticed.
  for (const { userId, currency, amount, lastSequence, stamp } of changes.filter(
    (change) => change.amount < 0,
  )) {
    const matched = await tx.execute(
      `update wallets set balance = balance + ?, last_sequence = ?, updated_at = ?, updated_by = ?
       where user_id = ? and currency = ? and balance >= ?`,
      [amount, lastSequence, stamp.at, stamp.by, userId, currency, -amount],
    );
    if (matched !== 1) throw new VersionConflict();
  }
}
