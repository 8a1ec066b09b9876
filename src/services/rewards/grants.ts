import type { Session, Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import { RewardStatus, statusAt } from '../../entities/reward.entity';
import { newId } from '../../domain/ids';
import { type Account, lockAccounts } from '../../repositories/wallet/account.repository';
import {
  findByReferences,
  insertRewards,
  type NewReward,
  type ReferencedReward,
} from '../../repositories/rewards/grant.repository';
import { insertUsers } from '../../repositories/users/user.repository';
import { recordEvents, rewardEvents, summariseReward } from '../events/outbox';
import type { Clock } from '../core';
import type { Allowance } from '../support/allowance';
import { pastExpiryProblem, toLifetime } from '../wallet/lifetimes';
import { describeDuplicate, describeGranted } from './grant-messages';
import type { Grant } from './grant-rules';

export enum GrantOutcome {
  GRANTED = 'GRANTED',
  DUPLICATE = 'DUPLICATE',
  INVALID = 'INVALID',
  USER_DELETED = 'USER_DELETED',
  REFERENCE_CONFLICT = 'REFERENCE_CONFLICT',
  DAILY_LIMIT_EXCEEDED = 'DAILY_LIMIT_EXCEEDED',
  ABORTED = 'ABORTED',
}

export interface GrantResult {
  outcome: GrantOutcome;
  message?: string;
  /** The new reward, or the earlier one with the same reference. */
  rewardId?: string;
  /** For a DUPLICATE: an earlier request's reward is still in the inbox. */
  stillPending?: boolean;
}

/** What granting would do. Nothing has been written yet. */
export interface GrantPlan {
  /** One a grant, in order. */
  results: GrantResult[];
  rewards: NewReward[];
  newUserIds: string[];
}

export interface LockedGrantPlan extends GrantPlan {
  /** Of the users who exist. */
  accounts: Map<string, Account>;
}

/** Plans valid grants. The users' locks make twin requests, and the deletion of a user, take turns with it. */
export async function lockAndPlanGrants(
  tx: Transaction,
  grants: Grant[],
  clock: Clock,
  allowance?: Allowance,
): Promise<LockedGrantPlan> {
  const accounts = await lockAccounts(tx, [...new Set(grants.map((grant) => grant.userId))]);
  return { ...(await planGrants(tx, grants, accounts, clock(), allowance)), accounts };
}

/** `users` holds those of the grants' users who exist. */
export async function planGrants(
  session: Session,
  grants: Grant[],
  users: ReadonlyMap<string, Pick<Account, 'deleted'>>,
  now: Date,
  allowance?: Allowance,
): Promise<GrantPlan> {
  const pairs = grants.flatMap(({ userId, reference }): [string, string][] =>
    reference != null && users.has(userId) ? [[userId, reference]] : [],
  );
  const byReference = new Map<string, NewReward | ReferencedReward>(
    (await findByReferences(session, pairs)).map((reward) => [referenceKey(reward), reward]),
  );
  const rewards: NewReward[] = [];

  const results = grants.map((grant): GrantResult => {
    if (users.get(grant.userId)?.deleted) {
      return { outcome: GrantOutcome.USER_DELETED, message: 'This user has been deleted.' };
    }
    const earlier = grant.reference == null ? undefined : byReference.get(referenceKey(grant));
    const reward = toReward(grant);
    if (earlier) return compareWith(earlier, reward, now);
    const problem = pastExpiryProblem(grant.pointsExpiry, now);
    if (problem) return { outcome: GrantOutcome.INVALID, message: `pointsExpiry ${problem}.` };
    const excess = allowance?.take(grant);
    if (excess) return { outcome: GrantOutcome.DAILY_LIMIT_EXCEEDED, message: excess };
    rewards.push(reward);
    if (reward.reference !== null) byReference.set(referenceKey(reward), reward);
    return { outcome: GrantOutcome.GRANTED, rewardId: reward.id, message: describeGranted(reward, now) };
  });
  const newUserIds = [...new Set(rewards.map((reward) => reward.userId))].filter((id) => !users.has(id));
  return { results, rewards, newUserIds };
}

export async function writeGrants(
  tx: Transaction,
  { rewards, newUserIds }: GrantPlan,
  stamp: Stamp,
): Promise<void> {
  await insertUsers(tx, newUserIds, stamp);
  await insertRewards(tx, rewards, stamp);
  const events = rewardEvents('rewards.granted', rewards, (reward) =>
    // On Node 20 an object that starts with a spread costs microseconds, and an import makes millions.
    Object.assign(summariseReward(reward), { availableAt: reward.availableAt, expiresAt: reward.expiresAt }),
  );
  await recordEvents(tx, events, stamp.at);
}

// Neither part can hold NUL.
function referenceKey({ userId, reference }: Pick<Grant, 'userId' | 'reference'>): string {
  return `${userId}\0${reference}`;
}

/** `earlier` has no status when it comes from the same request. */
function compareWith(earlier: NewReward | ReferencedReward, asked: NewReward, now: Date): GrantResult {
  const { id, type, amount, currency } = earlier;
  if (type === asked.type && amount === asked.amount && currency === asked.currency) {
    const message = describeDuplicate({ status: RewardStatus.PENDING, ...earlier }, asked, now);
    const stillPending = 'status' in earlier && statusAt(earlier, now) === RewardStatus.PENDING;
    return { outcome: GrantOutcome.DUPLICATE, rewardId: id, message, stillPending };
  }
  const message = `This reference is already used for a ${type} reward of ${amount} ${currency}.`;
  return { outcome: GrantOutcome.REFERENCE_CONFLICT, message };
}

export function toReward(grant: Grant): NewReward {
  const { pointsExpireAt, pointsLifetimeDays } = toLifetime(grant.pointsExpiry);
  const { expiresAt = null } = grant;
  return {
    id: newId(),
    userId: grant.userId,
    type: grant.type,
    amount: grant.amount,
    currency: grant.currency,
    title: grant.title ?? null,
    reference: grant.reference ?? null,
    metadata: grant.metadata == null ? null : JSON.stringify(grant.metadata),
    availableAt: grant.availableAt ?? null,
    // A reward cannot be claimed once its points have lapsed.
    expiresAt: pointsExpireAt && !(expiresAt && expiresAt < pointsExpireAt) ? pointsExpireAt : expiresAt,
    pointsExpireAt,
    pointsLifetimeDays,
  };
}
