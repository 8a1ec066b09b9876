import type { Session, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import type { Wallet, WalletKey } from '../../entities/wallet/wallet.entity';
import { groupBy } from '../../runtime/group-by';
import type { WalletState } from './account.repository';
import { findBalanceSteps } from './lapse.repository';

export type Balance = Pick<Wallet, 'currency' | 'balance' | 'held' | 'lastSequence'>;

export interface WalletChange extends WalletKey {
  state: WalletState;
  stamp: Stamp;
}

/**
 * Each user's wallets at that user's instant. A wallet's row is the whole answer until its `due_at`. Only in the moments
 * between then and the sweep does a second statement read what has lapsed or timed out.
 */
export async function findBalances(
  session: Session,
  users: readonly { key: string; now: Date }[],
): Promise<Balance[][]> {
  const last = new Date(Math.max(...users.map(({ now }) => now.getTime())));
  const rows = await session.select<WalletKey & Balance & { due: number | null }>(
    `select user_id as userId, currency, balance, held, last_sequence as lastSequence, due_at <= ? as due
     from wallets where user_id in (?)`,
    [last, [...new Set(users.map(({ key }) => key))]],
  );
  const due = rows.filter((row) => Number(row.due));
  const stepsOf = groupBy(await findBalanceSteps(session, due, last), (step) => step.userId);
  const rowsOf = groupBy(rows, (row) => row.userId);

  return users.map(({ key, now }) =>
    (rowsOf.get(key) ?? []).map((row) => {
      const { currency, lastSequence } = row;
      const steps = stepsOf.get(key)?.filter((step) => step.currency === currency && (step.at ?? now) <= now);
      const parts = steps?.length ? steps : [row];
      return {
        currency,
        lastSequence,
        balance: parts.reduce((sum, part) => sum + Number(part.balance), 0),
        held: parts.reduce((sum, part) => sum + Number(part.held), 0),
      };
    }),
  );
}

/** One statement, which also creates the wallets that are new. The rows that exist must have been read under a lock. */
export function saveWallets(tx: Transaction, changes: WalletChange[]): Promise<void> {
  return tx.insert(
    'wallets',
    changes.map(({ userId, currency, state, stamp }) => ({
      user_id: userId,
      currency,
      balance: state.balance,
      held: state.held,
      in_lots: state.inLots,
      due_at: state.dueAt,
      last_sequence: state.lastSequence,
      ...auditColumns(stamp),
    })),
    tx.dialect.onConflict(['user_id', 'currency'], {
      add: [],
      replace: ['balance', 'held', 'in_lots', 'due_at', 'last_sequence', 'updated_at', 'updated_by'],
    }),
  );
}
