import { forbidden, type Refusal, refusal, type RequestError, userDeleted } from '../../domain/errors';
import { UserStatus } from '../../entities/user.entity';
import { MAX_BALANCE } from '../../entities/wallet/wallet.entity';
import type { Account } from '../../repositories/wallet/account.repository';

export function balanceOf(account: Account, currency: string): number {
  return account.wallets.get(currency)?.balance ?? 0;
}

export function availableOf(account: Account, currency: string): number {
  return balanceOf(account, currency) - (account.wallets.get(currency)?.held ?? 0);
}

/** The account of a user who has no row yet, or whose row this transaction has just inserted. */
export function emptyAccount(userId: string): Account {
  return { userId, status: UserStatus.ACTIVE, deleted: false, wallets: new Map() };
}

/** Why this user may not claim or spend, if they may not. */
export function barrierTo(account: Account): RequestError | undefined {
  if (account.deleted) return userDeleted();
  return account.status === UserStatus.ACTIVE
    ? undefined
    : forbidden('This user is inactive, and cannot claim or spend.');
}

/** Why the wallet cannot take this signed change, if it cannot. */
export function balanceRefusal(
  account: Account,
  currency: string,
  change: number,
  field: string,
): Refusal | undefined {
  const balance = balanceOf(account, currency);
  const available = availableOf(account, currency);
  if (change < -available) {
    const held = available < balance ? `, of which ${balance - available} is held` : '';
    const message = `This takes ${-change} ${currency}, but the balance is ${balance}${held}.`;
    return refusal('INSUFFICIENT_BALANCE', message, field);
  }
  if (change > MAX_BALANCE - balance) {
    return refusal('BALANCE_LIMIT', `This would take the ${currency} balance past ${MAX_BALANCE}.`, field);
  }
  return undefined;
}
