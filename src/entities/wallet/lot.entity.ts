import { Entity, Index, PrimaryKeyProp } from '@mikro-orm/core';
import { Amount, IdOf, Integer, Text, Time } from '../columns';
import { Hold } from './hold.entity';
import { LedgerEntry } from './ledger-entry.entity';

/** Some points of the lot that lapses at `expiresAt`. */
export interface Share {
  expiresAt: Date;
  amount: number;
}

/**
 * The points of one wallet that lapse at one instant. The row stays while it is empty, so that no notice is sent twice,
 * and is deleted once its date has passed. It has no foreign key, which would make a notice wait for its user's lock.
 */
@Entity({ tableName: 'point_lots' })
@Index({ name: 'point_lots_notice', properties: ['noticeAt'] }) // The next notices to send.
export class PointLot {
  [PrimaryKeyProp]?: ['userId', 'currency', 'expiresAt'];

  @Text(128, { primary: true }) userId!: string;
  @Text(16, { primary: true }) currency!: string;
  @Time({ primary: true }) expiresAt!: Date;
  @Amount() amount!: number;
  /** The part of `amount` that holds have pinned. */
  @Amount() held!: number;
  /** When to see whether a notice is due. */
  @Time({ nullable: true }) noticeAt!: Date | null;
  /** The notice day of the last notice sent. */
  @Integer({ nullable: true }) noticedDays!: number | null;
}

/** The part of an entry's amount that entered or left one lot. The rest of the amount never lapses. */
@Entity({ tableName: 'ledger_entry_lots' })
export class LedgerEntryLot {
  [PrimaryKeyProp]?: ['entryId', 'expiresAt'];

  @IdOf(() => LedgerEntry, 'entry_id', { primary: true }) entryId!: string;
  @Time({ primary: true }) expiresAt!: Date;
  /** Signed as the entry's is. */
  @Amount() amount!: number;
}

/** The part of a hold's amount that it pinned in one lot. The rest of the amount never lapses. */
@Entity({ tableName: 'hold_lots' })
export class HoldLot {
  [PrimaryKeyProp]?: ['holdId', 'expiresAt'];

  @IdOf(() => Hold, 'hold_id', { primary: true }) holdId!: string;
  @Time({ primary: true }) expiresAt!: Date;
  @Amount() amount!: number;
}
