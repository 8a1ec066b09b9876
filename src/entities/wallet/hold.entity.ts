import { Check, Entity, Index } from '@mikro-orm/core';
import { newId } from '../../domain/ids';
import { Audited, type Stamp } from '../audited';
import { Amount, IdOf, Text, Time } from '../columns';
import { User } from '../user.entity';
import { LedgerEntry } from './ledger-entry.entity';

export enum HoldStatus {
  ACTIVE = 'ACTIVE',
  CAPTURED = 'CAPTURED',
  RELEASED = 'RELEASED',
  EXPIRED = 'EXPIRED',
}

type HoldTerms = Pick<Hold, 'userId' | 'currency' | 'amount' | 'description' | 'expiresAt'>;

/** Points that are reserved for a checkout. They stay in the balance, and cannot be spent or lapse. */
@Entity({ tableName: 'holds' })
@Index({ name: 'holds_wallet', properties: ['userId', 'currency', 'id'] }) // A wallet's holds.
@Index({ name: 'holds_active', properties: ['userId', 'currency', 'status', 'expiresAt'] }) // Time-outs.
@Index({ name: 'holds_entry', properties: ['entryId'] }) // A spend's hold.
@Check({ name: 'holds_amount_positive', expression: 'amount > 0' })
export class Hold extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @IdOf(() => User, 'user_id') userId: string;
  @Text(16) currency: string;
  @Amount() amount: number;
  @Text(500, { nullable: true }) description: string | null;
  /** As stored: a hold that has timed out stays ACTIVE until its wallet is next written. Ask `holdStatusAt`. */
  @Text(16) status: HoldStatus = HoldStatus.ACTIVE;
  @Time() expiresAt: Date;
  /** The SPEND that captured it. */
  @IdOf(() => LedgerEntry, 'entry_id', { nullable: true }) entryId: string | null = null;

  constructor(terms: HoldTerms, stamp: Stamp) {
    super(stamp);
    this.userId = terms.userId;
    this.currency = terms.currency;
    this.amount = terms.amount;
    this.description = terms.description;
    this.expiresAt = terms.expiresAt;
  }
}

export function holdStatusAt(
  { status, expiresAt }: Pick<Hold, 'status' | 'expiresAt'>,
  now: Date,
): HoldStatus {
  return status === HoldStatus.ACTIVE && expiresAt <= now ? HoldStatus.EXPIRED : status;
}
