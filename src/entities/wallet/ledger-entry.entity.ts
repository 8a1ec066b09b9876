import { Entity, Index, Unique } from '@mikro-orm/core';
import { Audited } from '../audited';
import { Claim } from '../claim.entity';
import { Amount, IdOf, Integer, Text } from '../columns';
import { User } from '../user.entity';

export enum LedgerEntryKind {
  CLAIM = 'CLAIM',
  SPEND = 'SPEND',
  REFUND = 'REFUND',
  TRANSFER = 'TRANSFER',
  ADJUSTMENT = 'ADJUSTMENT',
  EXPIRY = 'EXPIRY',
  REVERSAL = 'REVERSAL',
}

/** Append-only. An EXPIRY is created as of the instant at which its points lapsed, however late it is written. */
@Entity({ tableName: 'ledger_entries' })
// A wallet's ledger. It is also the last guard: two writers that read the same balance cannot both insert.
@Unique({ name: 'ledger_entries_sequence', properties: ['userId', 'currency', 'sequence'] })
@Index({ name: 'ledger_entries_claim', properties: ['claimId'] }) // A claim's entries.
@Index({ name: 'ledger_entries_source', properties: ['sourceEntryId'] }) // A spend's refunds.
@Index({ name: 'ledger_entries_created', properties: ['createdAt'] }) // Exports.
export class LedgerEntry extends Audited {
  @Text(36, { primary: true }) id!: string;
  @IdOf(() => User, 'user_id') userId!: string;
  @Text(16) currency!: string;
  @Integer() sequence!: number;
  @Text(16) kind!: LedgerEntryKind;
  @Amount() amount!: number;
  @Amount() balanceAfter!: number;
  @Text(500, { nullable: true }) description!: string | null;
  @IdOf(() => Claim, 'claim_id', { nullable: true }) claimId!: string | null;
  /** Where the points come from: a refund's spend, or the debit of a transfer's credit. */
  @IdOf(() => LedgerEntry, 'source_entry_id', { nullable: true }) sourceEntryId!: string | null;
  /** What a REVERSAL takes back. It is no foreign key, because every claim would pay for that key's index. */
  @Text(36, { nullable: true }) rewardId!: string | null;
}
