import type { EntityDictionary } from '@mikro-orm/core';
import type { Session, Transaction } from '../db/session';
import { Job, type JobKind } from '../entities/job.entity';
import { BY_ID, type Listing } from './listing';

export const jobListing: Listing<Job, { kind?: JobKind | null }> = {
  entity: Job,
  table: 'jobs',
  sorting: BY_ID,
  where: ({ kind }) => (kind ? { kind } : {}),
};

/** Those that have waited longest first, so that jobs take turns chunk by chunk. */
export async function findDueJobIds({ em }: Session, now: Date): Promise<string[]> {
  const jobs = await em.find(
    Job,
    { dueAt: { $lte: now } },
    { fields: ['id'], orderBy: { dueAt: 'asc' }, limit: 10 },
  );
  return jobs.map(({ id }) => id);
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
  { em, dialect }: Session,
  cutoff: Date,
  limit: number,
): Promise<string[]> {
  const jobs = await em.find(
    Job,
    { finishedAt: { $lt: cutoff } },
    { fields: ['id'], limit, indexHint: dialect.useIndex('jobs_finished') },
  );
  return jobs.map(({ id }) => id);
}

export async function deleteJobs({ em }: Transaction, ids: string[]): Promise<void> {
  await em.nativeDelete(Job, { id: { $in: ids } });
}
