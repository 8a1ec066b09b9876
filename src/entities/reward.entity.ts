import { Check, Entity, Index, Property, Unique } from '@mikro-orm/core';
import { Audited } from './audited';
import { Claim } from './claim.entity';
import { Amount, IdOf, Integer, Text, Time } from './columns';
import { User } from './user.entity';

export enum RewardStatus {
  PENDING = 'PENDING',
  CLAIMED = 'CLAIMED',
  EXPIRED = 'EXPIRED',
  CANCELLED = 'CANCELLED',
}

@Entity({ tableName: 'rewards' })
@Unique({ name: 'rewards_reference', properties: ['userId', 'reference'] })
@Index({ name: 'rewards_user', properties: ['userId', 'id'] }) // A user's rewards.
// The inbox. It also holds all that the badge needs, which would otherwise look up every pending reward's row.
@Index({
  name: 'rewards_user_status',
  properties: ['userId', 'status', 'id', 'availableAt', 'expiresAt', 'currency', 'amount'],
})
// Finds a claim's rewards. Where `claimId` is null, it serves the expiry sweep and statistics. It is one index and not
// two, so that a claim rewrites only one.
@Index({ name: 'rewards_settles', properties: ['claimId', 'status', 'settlesAt'] })
@Index({ name: 'rewards_created', properties: ['createdAt'] }) // Exports and statistics.
@Check({ name: 'rewards_amount_positive', expression: 'amount > 0' })
export class Reward extends Audited {
  @Text(36, { primary: true }) id!: string;
  @IdOf(() => User, 'user_id') userId!: string;
  @Text(32) type!: string;
  @Text(200, { nullable: true }) title!: string | null;
  @Amount() amount!: number;
  @Text(16) currency!: string;
  /** As stored: an overdue reward stays PENDING until the sweep. Ask `statusAt` for the true one. */
  @Text(16) status!: RewardStatus;
  @Text(200, { nullable: true }) reference!: string | null;
  /** JSON, kept as text: MySQL's JSON type reorders keys. */
  @Property({ type: 'text', nullable: true }) metadata!: string | null;
  @Time({ nullable: true }) availableAt!: Date | null;
  @Time({ nullable: true }) expiresAt!: Date | null;
  /** When it was claimed, cancelled or expired; while it is pending, when it will expire. */
  @Time({ nullable: true }) settlesAt!: Date | null;
  @IdOf(() => Claim, 'claim_id', { nullable: true }) claimId!: string | null;
  @Text(500, { nullable: true }) cancelReason!: string | null;
  /** When its points lapse: the date that was granted, or the one that its claim fixed. */
  @Time({ nullable: true }) pointsExpireAt!: Date | null;
  /** Granted in place of a date. Zero is never, and null is the currency's lifetime. */
  @Integer({ nullable: true }) pointsLifetimeDays!: number | null;
  /** How much has been taken back since it was claimed, `reversedByLapse` included. */
  @Amount({ default: 0 }) reversedAmount!: number;
  /** What reversals counted as taken back because it had lapsed. */
  @Amount({ default: 0 }) reversedByLapse!: number;
  @Integer({ version: true }) version!: number;
}

/** What an inbox shows of a reward, which is a third of its columns. */
export const BRIEF_REWARD = [
  'id',
  'type',
  'title',
  'amount',
  'currency',
  'status',
  'availableAt',
  'expiresAt',
] as const;

export type BriefReward = Pick<Reward, (typeof BRIEF_REWARD)[number]>;

// The rules are functions of the columns that they need, so that projections and entities share them.
type Timing = Pick<Reward, 'status' | 'availableAt' | 'expiresAt'>;

export function statusAt({ status, expiresAt }: Timing, now: Date): RewardStatus {
  return status === RewardStatus.PENDING && expiresAt && expiresAt <= now ? RewardStatus.EXPIRED : status;
}

export function isClaimableAt(reward: Timing, now: Date): boolean {
  return statusAt(reward, now) === RewardStatus.PENDING && (!reward.availableAt || reward.availableAt <= now);
}
