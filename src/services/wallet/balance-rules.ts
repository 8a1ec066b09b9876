import { MAX_BALANCE } from '../../entities/wallet/wallet.entity';
import { type Refusal, refusal } from '../../domain/errors';
import type { Account } from '../../repositories/wallet/account.repository';
import { balanceOf } from './ledger';

/** Why the wallet cannot take this signed change, if it cannot. */
export function balanceRefusal(
  account: Account,
  currency: string,
  change: number,
  field: string,
): Refusal | undefined {
  const balance = balanceOf(account, currency);
  if (change < -balance) {
    return refusal(
      'INSUFFICIENT_BALANCE',
      `This takes ${-change} ${currency}, but the balance is ${balance}.`,
      field,
    );
  }
  if (change > MAX_BALANCE - balance) {
    return refusal('BALANCE_LIMIT', `This would take the ${currency} balance past ${MAX_BALANCE}.`, field);
  }
  return undefined;
}
