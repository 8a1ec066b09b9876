import { Check, Entity, Index, PrimaryKeyProp } from '@mikro-orm/core';
import { Audited } from '../audited';
import { Amount, IdOf, Integer, Text, Time } from '../columns';
import { User } from '../user.entity';

/** The largest whole number that JSON carries exactly. */
export const MAX_BALANCE = Number.MAX_SAFE_INTEGER;

/** The row appears with the wallet's first ledger entry. Until then the balance is zero. */
@Entity({ tableName: 'wallets' })
@Check({ name: 'wallets_balance_range', expression: `balance between 0 and ${MAX_BALANCE}` })
// This also stops a version 1 server, which knows nothing of holds and lots, from spending the points in them.
@Check({
  name: 'wallets_parts_range',
  expression: 'held >= 0 and in_lots >= 0 and held + in_lots <= balance',
})
@Index({ name: 'wallets_due', properties: ['dueAt'] }) // The sweep.
export class Wallet extends Audited {
  [PrimaryKeyProp]?: ['userId', 'currency'];

  @IdOf(() => User, 'user_id', { primary: true }) userId!: string;
  @Text(16, { primary: true }) currency!: string;
  /** The sum of the ledger. Once `dueAt` has passed, it may count points that have lapsed. */
  @Amount() balance!: number;
  /** The sum of the holds that are stored as active. */
  @Amount({ default: 0 }) held!: number;
  /** The points in lots that no hold has pinned. */
  @Amount({ default: 0 }) inLots!: number;
  /** No lot lapses and no hold times out before this. Null if none ever will. */
  @Time({ nullable: true }) dueAt!: Date | null;
  @Integer() lastSequence!: number;
}

export type WalletKey = Pick<Wallet, 'userId' | 'currency'>;

/** The same before and after the row exists, so that a client's cache keeps one wallet. */
export function walletId({ userId, currency }: WalletKey): string {
  return `${currency}:${userId}`;
}
