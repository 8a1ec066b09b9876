import type { Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import type { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import { UserStatus } from '../../entities/user.entity';
import { walletId } from '../../entities/wallet/wallet.entity';
import { forbidden, type RequestError, userDeleted } from '../../domain/errors';
import { newId } from '../../domain/ids';
import type { Account } from '../../repositories/wallet/account.repository';
import { insertEntries, type NewEntry } from '../../repositories/wallet/ledger.repository';
import { addToBalances, type WalletChange } from '../../repositories/wallet/wallet.repository';

export interface Posting {
  account: Account;
  currency: string;
  kind: LedgerEntryKind;
  /** Negative for a debit. */
  amount: number;
  stamp: Stamp;
  /** Given when another row must point to the entry. */
  id?: string;
  description?: string | null;
  claimId?: string;
  sourceEntryId?: string;
}

export function balanceOf(account: Account, currency: string): number {
  return account.wallets.get(currency)?.balance ?? 0;
}

/** Why this user may not claim or spend, if they may not. */
export function barrierTo(account: Account): RequestError | undefined {
  if (account.deleted) return userDeleted();
  return account.status === UserStatus.ACTIVE
    ? undefined
    : forbidden('This user is inactive, and cannot claim or spend.');
}

/**
 * The only way that a balance changes: its ledger entry is written with it. The caller has locked the accounts and
 * checked the amounts against their balances; should it not have, the guard in `addToBalances` fails a debit, and the
 * wallets' CHECK a credit.
 */
export async function postEntries(tx: Transaction, postings: Posting[]): Promise<NewEntry[]> {
  const changes = new Map<string, WalletChange>();
  const entries = postings.map(({ account, currency, kind, amount, stamp, ...links }): NewEntry => {
    const { userId } = account;
    const balanceAfter = balanceOf(account, currency) + amount;
    const sequence = (account.wallets.get(currency)?.lastSequence ?? 0) + 1;
    account.wallets.set(currency, { balance: balanceAfter, lastSequence: sequence });

    const wallet = walletId({ userId, currency });
    const net = (changes.get(wallet)?.amount ?? 0) + amount;
    changes.set(wallet, { userId, currency, amount: net, lastSequence: sequence, stamp });
    return {
      id: links.id ?? newId(),
      userId,
      currency,
      sequence,
      kind,
      amount,
      balanceAfter,
      description: links.description ?? null,
      claimId: links.claimId ?? null,
      sourceEntryId: links.sourceEntryId ?? null,
      stamp,
    };
  });
  // Entries go first: where a lock has not kept a rival out, the clash of sequences is found here and retried.
  await insertEntries(tx, entries);
  await addToBalances(tx, [...changes.values()]);
  return entries;
}
