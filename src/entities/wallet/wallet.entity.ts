import { Check, Entity, PrimaryKeyProp } from '@mikro-orm/core';
import { Audited } from '../audited';
import { Amount, IdOf, Integer, Text } from '../columns';
import { User } from '../user.entity';

/** The largest whole number that JSON carries exactly. */
export const MAX_BALANCE = Number.MAX_SAFE_INTEGER;

/** The row appears with the wallet's first ledger entry. Until then the balance is zero. */
@Entity({ tableName: 'wallets' })
@Check({ name: 'wallets_balance_range', expression: `balance between 0 and ${MAX_BALANCE}` })
export class Wallet extends Audited {
  [PrimaryKeyProp]?: ['userId', 'currency'];

  @IdOf(() => User, 'user_id', { primary: true }) userId!: string;
  @Text(16, { primary: true }) currency!: string;
  @Amount() balance!: number;
  @Integer() lastSequence!: number;
}

export type WalletKey = Pick<Wallet, 'userId' | 'currency'>;

/** The same before and after the row exists, so that a client's cache keeps one wallet. */
export function walletId({ userId, currency }: WalletKey): string {
  return `${currency}:${userId}`;
}
