import { VersionConflict } from '../../db/failures';
import { lockTogether } from '../../db/row-locks';
import type { Session, Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import { type Reward, RewardStatus } from '../../entities/reward.entity';
import { groupBy } from '../../runtime/group-by';
import { allOf, type Condition, condition, ifGiven } from '../condition';
import { selectUnion } from '../listing';
import { hasStatus, isClaimable } from './list.repository';

/** What claiming, cancelling and expiring need to know of a reward. */
export type RewardState = Pick<
  Reward,
  | 'id'
  | 'userId'
  | 'type'
  | 'amount'
  | 'currency'
  | 'status'
  | 'reference'
  | 'availableAt'
  | 'expiresAt'
  | 'pointsExpireAt'
  | 'pointsLifetimeDays'
  | 'version'
>;

/** One user's claimable rewards, oldest first. */
export interface InboxRange {
  userId: string;
  type?: string | null;
  afterId?: string | null;
  upToId?: string;
}

type Times = 'availableAt' | 'expiresAt' | 'pointsExpireAt';
type StateRow = Omit<RewardState, Times> & Record<Times, string | number | null>;

function selectStates({ dialect }: Session, index: string | null, where: Condition, ending = ''): Condition {
  const sql = `select id, user_id as userId, type, amount, currency, status, reference, available_at as availableAt,
    expires_at as expiresAt, points_expire_at as pointsExpireAt, points_lifetime_days as pointsLifetimeDays, version
    from rewards ${index ? dialect.useIndex(index) : dialect.usePrimaryKey('rewards')} where ${where.sql} ${ending}`;
  return { sql, params: where.params };
}

async function findStates(session: Session, selects: Condition[]): Promise<RewardState[]> {
  const toDate = (value: string | number | null): Date | null =>
    value === null ? null : session.dialect.toDate(value);
  const rows = await selectUnion<StateRow>(session, selects);
  return rows.map((row) => ({
    ...row,
    amount: Number(row.amount),
    availableAt: toDate(row.availableAt),
    expiresAt: toDate(row.expiresAt),
    pointsExpireAt: toDate(row.pointsExpireAt),
  }));
}

function inRange({ userId, type, afterId, upToId }: InboxRange, now: Date): Condition {
  return allOf(
    condition('user_id = ?', userId),
    isClaimable(now),
    ifGiven('type = ?', type),
    ifGiven('id > ?', afterId),
    ifGiven('id <= ?', upToId),
  );
}

/** A claim reads without locking, except where that is the only way not to wait for a locked reward later. */
function beforeClaiming(tx: Transaction): string {
  return tx.waits ? '' : tx.dialect.beforeWritingWithoutWaiting;
}

export async function findByIds(tx: Transaction, ids: string[]): Promise<RewardState[]> {
  if (ids.length === 0) return [];
  return findStates(tx, [selectStates(tx, null, condition('id in (?)', ids), beforeClaiming(tx))]);
}

/** The first `limit` of each range, in one statement. */
export function findInRanges(
  tx: Transaction,
  ranges: InboxRange[],
  limit: number,
  now: Date,
): Promise<RewardState[]> {
  const ending = `order by id limit ${limit} ${beforeClaiming(tx)}`;
  return findStates(
    tx,
    ranges.map((range) => selectStates(tx, 'rewards_user_status', inRange(range, now), ending)),
  );
}

export async function measureRange(
  session: Session,
  range: InboxRange,
  now: Date,
): Promise<{ count: number; lastId: string | null }> {
  const where = inRange(range, now);
  const [row] = await session.select<{ count: number; lastId: string | null }>(
    `select count(*) as count, max(id) as lastId
     from rewards ${session.dialect.useIndex('rewards_user_status')} where ${where.sql}`,
    where.params,
  );
  return { count: Number(row?.count), lastId: row?.lastId ?? null };
}

export async function lockRewards(tx: Transaction, ids: string[]): Promise<RewardState[]> {
  if (ids.length === 0) return [];
  return lockTogether(tx, 'rewards', ids, (locking) =>
    findStates(tx, [selectStates(tx, null, condition('id in (?)', ids), `order by id ${locking}`)]),
  );
}

export function findPendingOf(
  session: Session,
  userId: string,
  limit: number,
  now: Date,
): Promise<RewardState[]> {
  const where = allOf(condition('user_id = ?', userId), hasStatus(RewardStatus.PENDING, now));
  return findStates(session, [selectStates(session, 'rewards_user_status', where, `limit ${limit}`)]);
}

/** Rewards still stored as PENDING whose time is up, longest overdue first. */
export function findOverdue(session: Session, limit: number, now: Date): Promise<RewardState[]> {
  const where = condition("claim_id is null and status = 'PENDING' and settles_at <= ?", now);
  return findStates(session, [
    selectStates(session, 'rewards_settles', where, `order by settles_at limit ${limit}`),
  ]);
}

export interface ClaimedRewards {
  id: string;
  userId: string;
  rewards: RewardState[];
  stamp: Stamp;
}

/** Takes at most one claim a user. `lotOf` gives the date at which a reward's points will lapse. */
export function markClaimed(
  tx: Transaction,
  claims: ClaimedRewards[],
  lotOf: (reward: RewardState) => Date | null,
  now: Date,
): Promise<void> {
  const rewards = claims.flatMap((claim) => claim.rewards);
  const lots = fixLots(rewards, lotOf);
  const byUser = `case user_id ${'when ? then ? '.repeat(claims.length)}end`;
  const change = condition(
    `status = 'CLAIMED', settles_at = ?, updated_at = ?, claim_id = ${byUser}, updated_by = ${byUser}${lots.sql}`,
    now,
    now,
    ...claims.flatMap((claim) => [claim.userId, claim.id]),
    ...claims.flatMap((claim) => [claim.userId, claim.stamp.by]),
    ...lots.params,
  );
  return settle(tx, rewards, change);
}

/**
 * The part of a claim's UPDATE that sets `points_expire_at` on rewards that have no date yet. It lists their ids only
 * if the rewards do not all get the same date.
 */
function fixLots(rewards: RewardState[], lotOf: (reward: RewardState) => Date | null): Condition {
  const open = rewards.filter((reward) => !reward.pointsExpireAt && lotOf(reward));
  if (open.length === 0) return condition('');
  const groups = [...groupBy(open, lotOf)];
  if (groups.length === 1 && open.length === rewards.length)
    return condition(', points_expire_at = ?', groups[0]?.[0] ?? null);
  return condition(
    `, points_expire_at = case ${'when id in (?) then ? '.repeat(groups.length)}else points_expire_at end`,
    ...groups.flatMap(([lot, group]) => [group.map((reward) => reward.id), lot]),
  );
}

export function markCancelled(
  tx: Transaction,
  rewards: RewardState[],
  reason: string | null,
  { at, by }: Stamp,
): Promise<void> {
  const change = "status = 'CANCELLED', cancel_reason = ?, settles_at = ?, updated_at = ?, updated_by = ?";
  return settle(tx, rewards, condition(change, reason, at, at, by));
}

export function markExpired(tx: Transaction, rewards: RewardState[], { at, by }: Stamp): Promise<void> {
  return settle(tx, rewards, condition("status = 'EXPIRED', updated_at = ?, updated_by = ?", at, by));
}

/**
 * The guard that settles each reward once. Claiming, cancelling and expiring all leave PENDING through this one
 * UPDATE, which matches only rows still at the version that was read. A flush of versioned entities would not do:
 * it checks the versions in a SELECT of its own.
 */
async function settle(tx: Transaction, rewards: RewardState[], change: Condition): Promise<void> {
  if (rewards.length === 0) return;
  const versions = [...groupBy(rewards, (reward) => reward.version)];
  const matched = await tx.execute(
    `update rewards ${tx.dialect.usePrimaryKey('rewards')} set ${change.sql}, version = version + 1
     where status = 'PENDING' and (${versions.map(() => 'version = ? and id in (?)').join(' or ')})`,
    [
      ...change.params,
      ...versions.flatMap(([version, group]) => [version, group.map((reward) => reward.id)]),
    ],
  );
  if (matched !== rewards.length) throw new VersionConflict();
}
