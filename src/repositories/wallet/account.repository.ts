import { lockTogether } from '../../db/row-locks';
import type { Transaction } from '../../db/session';
import type { UserStatus } from '../../entities/user.entity';
import type { Wallet } from '../../entities/wallet/wallet.entity';

export type WalletState = Pick<Wallet, 'balance' | 'held' | 'inLots' | 'dueAt' | 'lastSequence'>;

/** A locked user with their wallets. Code that changes a balance takes one of these, so it cannot forget the lock. */
export interface Account {
  userId: string;
  status: UserStatus;
  deleted: boolean;
  wallets: Map<string, WalletState>;
}

interface AccountRow {
  id: string;
  status: UserStatus;
  deleted_at: unknown;
  currency: string | null;
  balance: number | string | null;
  held: number | string | null;
  in_lots: number | string | null;
  due_at: number | string | null;
  last_sequence: number;
}

/**
 * Give it all of a transaction's users at once: it never waits for one while it holds another. Unknown users are left
 * out, and so are locked ones when the transaction does not wait.
 */
export async function lockAccounts(
  tx: Transaction,
  userIds: readonly string[],
): Promise<Map<string, Account>> {
  const accounts = new Map<string, Account>();
  if (userIds.length === 0) return accounts;
  const { dialect } = tx;
  // Without the hints a small table is scanned, and a scan waits for every locked row that it passes.
  const select = (locking: string): Promise<AccountRow[]> =>
    tx.select<AccountRow>(
      `select u.id, u.status, u.deleted_at, w.currency, w.balance, w.held, w.in_lots, w.due_at, w.last_sequence
     from users u ${dialect.usePrimaryKey('users')} left join wallets w ${dialect.usePrimaryKey('wallets')} on w.user_id = u.id
     where u.id in (?) order by u.id ${locking}`,
      [userIds],
    );
  const rows = await (tx.waits
    ? lockTogether(tx, 'users', userIds, select)
    : select(dialect.forUpdateSkipLockedOf('u', 'w')));
  for (const row of rows) {
    const account: Account = accounts.get(row.id) ?? {
      userId: row.id,
      status: row.status,
      deleted: row.deleted_at !== null,
      wallets: new Map(),
    };
    accounts.set(row.id, account);
    if (row.currency !== null) {
      account.wallets.set(row.currency, {
        balance: Number(row.balance),
        held: Number(row.held),
        inLots: Number(row.in_lots),
        dueAt: row.due_at === null ? null : tx.dialect.toDate(row.due_at),
        lastSequence: row.last_sequence,
      });
    }
  }
  return accounts;
}
