import type { EntityDictionary } from '@mikro-orm/core';
import type { Session, Transaction } from '../db/session';
import { Job, type JobKind } from '../entities/job.entity';
import { ifGiven, allOf } from './condition';
import { BY_ID, type Listing } from './listing';

export const jobListing: Listing<Job, { kind?: JobKind | null }> = {
  entity: Job,
  table: 'jobs',
  sorting: BY_ID,
  where: ({ kind }) => allOf(ifGiven('kind = ?', kind)),
};

/** Those that have waited longest first, so that jobs take turns chunk by chunk. */
export async function findDueJobIds(session: Session, now: Date): Promise<string[]> {
  const rows = await session.select<{ id: string }>(
    'select id from jobs where due_at <= ? order by due_at limit 10',
    [now],
  );
  return rows.map((row) => row.id);
}

/** Nothing if another worker has the job, or has finished it. */
export async function lockDueJob(tx: Transaction, id: string, now: Date): Promise<Job | undefined> {
  const { dialect } = tx;
  const [row] = await tx.select(
    `select * from jobs ${dialect.usePrimaryKey('jobs')} where id = ? and due_at <= ? ${dialect.forUpdateSkipLocked}`,
    [id, now],
  );
  return row && tx.em.map(Job, row as EntityDictionary<Job>);
}

export async function findJobsFinishedBefore(
  session: Session,
  cutoff: Date,
  limit: number,
): Promise<string[]> {
  const rows = await session.select<{ id: string }>(
    `select id from jobs ${session.dialect.useIndex('jobs_finished')} where finished_at < ? limit ${limit}`,
    [cutoff],
  );
  return rows.map((row) => row.id);
}

export async function deleteJobs(tx: Transaction, ids: string[]): Promise<void> {
  await tx.execute('delete from jobs where id in (?)', [ids]);
}
