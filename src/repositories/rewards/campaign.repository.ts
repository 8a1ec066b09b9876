import type { Session, SqlValue, Transaction } from '../../db/session';
import { auditColumns, type Stamp } from '../../entities/audited';
import { Job, JobKind, JobStatus } from '../../entities/job.entity';
import { User, UserStatus } from '../../entities/user.entity';
import { allOf, type Condition, condition } from '../condition';
import type { NewReward } from './grant.repository';

const LOCK_ID = 'campaign-start';

export function countAudience(session: Session): Promise<number> {
  return session.em.count(User, { status: UserStatus.ACTIVE, deletedAt: null });
}

/** Active or not, so that a long run of inactive users cannot make one chunk long. */
export function findUsersAfter(
  session: Session,
  afterId: string | null,
  limit: number,
): Promise<Pick<User, 'id' | 'createdAt'>[]> {
  return session.em.find(
    User,
    { id: { $gt: afterId ?? '' } },
    { fields: ['createdAt'], orderBy: { id: 'asc' }, limit, disableIdentityMap: true },
  );
}

/**
 * Makes starts take turns until the transaction ends. There is no row to lock before the first job, so this writes one
 * under a fixed key and deletes it again. Being a write, it also conflicts across Galera nodes.
 */
export async function lockCampaignStarts(tx: Transaction, stamp: Stamp): Promise<void> {
  const row = {
    id: LOCK_ID,
    kind: JobKind.CAMPAIGN,
    status: JobStatus.CANCELLED,
    parameters: '{}',
    processed: 0,
    failures: 0,
    version: 1,
    ...auditColumns(stamp),
  };
  // Plain inserts would wait with shared locks, and then deadlock with each other.
  const onConflict = tx.dialect.onConflict(['id'], { add: [], replace: ['version'] });
  await tx.execute(`insert into jobs (${Object.keys(row).join(', ')}) values (?) ${onConflict}`, [
    Object.values(row),
  ]);
  await tx.em.nativeDelete(Job, LOCK_ID);
}

export function findOpenCampaigns(session: Session): Promise<Job[]> {
  return session.em.find(Job, { kind: JobKind.CAMPAIGN, finishedAt: null });
}

/** How many active users have a reward with this reference that differs in any term. One index probe a user. */
export async function countOtherTerms(
  session: Session,
  terms: Omit<NewReward, 'id' | 'userId'>,
): Promise<number> {
  const same = allOf(
    equals('r.type', terms.type),
    equals('r.amount', terms.amount),
    equals('r.currency', terms.currency),
    equals('r.title', terms.title),
    equals('r.metadata', terms.metadata),
    equals('r.available_at', terms.availableAt),
    equals('r.expires_at', terms.expiresAt),
    equals('r.points_lifetime_days', terms.pointsLifetimeDays),
    // A claim fixes the date of a reward that was granted without one.
    terms.pointsExpireAt
      ? equals('r.points_expire_at', terms.pointsExpireAt)
      : condition("r.points_expire_at is null or r.status = 'CLAIMED'"),
  );
  const [row] = await session.select<{ count: number }>(
    `select count(*) as count from users u cross join rewards r ${session.dialect.useIndex('rewards_reference')}
     where r.user_id = u.id and r.reference = ? and u.status = 'ACTIVE' and u.deleted_at is null and not (${same.sql})`,
    [terms.reference, ...same.params],
  );
  return Number(row?.count);
}

/** True or false even for a null column, so that NOT gives the opposite. */
function equals(column: string, value: SqlValue): Condition {
  return value === null
    ? condition(`${column} is null`)
    : condition(`${column} is not null and ${column} = ?`, value);
}
