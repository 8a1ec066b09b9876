import { type Actor, systemActor } from '../../domain/actor';
import { classifyFailure } from '../../db/failures';
import type { Stamp } from '../../entities/audited';
import { Job, type JobKind, JobStatus } from '../../entities/job.entity';
import { notFound, type Refusal, refusal, RequestError } from '../../domain/errors';
import { isId } from '../../domain/ids';
import { lockByIds } from '../../repositories/entity.repository';
import { findDueJobIds, lockDueJob } from '../../repositories/job.repository';
import { type Core, stampOf } from '../core';
import type { ChunkResult, JobStep } from './job-step';

const WORKER = systemActor('jobs');
const MAX_FAILURES = 10;

export interface JobReport {
  jobId: string | null;
  userErrors: Refusal[];
}

/**
 * Jobs need no lease. A chunk runs in a transaction that holds its job's row, so a crash undoes the chunk and frees
 * the job in one stroke, and any process can pick it up.
 */
export class JobService {
  constructor(
    private readonly core: Core,
    private readonly steps: Record<JobKind, JobStep>,
  ) {}

  /** Works one chunk of each of the next few jobs, and says whether there was any to work. */
  async workChunks(): Promise<boolean> {
    const { db, clock } = this.core;
    let worked = false;
    for (const id of await findDueJobIds(db.read(), clock())) {
      try {
        worked = (await this.workChunk(id)) || worked;
      } catch (error) {
        await this.postpone(id, error);
      }
    }
    return worked;
  }

  cancel(actor: Actor, { id }: { id: string }): Promise<JobReport> {
    return this.core.db.transaction(async (tx) => {
      const [job] = await lockByIds(tx, Job, [id].filter(isId));
      if (!job) return { jobId: null, userErrors: [notFound('job', 'id')] };
      if (!job.finishedAt) job.finish(JobStatus.CANCELLED, stampOf(actor, this.core.clock));
      const tooLate = refusal('JOB_FINISHED', 'This job has already finished.', 'id');
      return { jobId: id, userErrors: job.status === JobStatus.CANCELLED ? [] : [tooLate] };
    });
  }

  private workChunk(id: string): Promise<boolean> {
    const { db, clock } = this.core;
    return db.transaction(async (tx) => {
      const job = await lockDueJob(tx, id, clock());
      if (job) advance(job, await this.steps[job.kind](tx, job, clock), stampOf(WORKER, clock));
      return job !== undefined;
    });
  }

  private async postpone(id: string, error: unknown): Promise<void> {
    const { db, clock, log } = this.core;
    log.warn({ err: error, jobId: id }, 'A chunk of a job failed');
    await db.transaction(async (tx) => {
      const stamp = stampOf(WORKER, clock);
      const job = await lockDueJob(tx, id, stamp.at);
      if (!job) return;
      // A busy or absent database is no fault of the job's, and never makes it fail.
      if (!classifyFailure(error) && !(error instanceof RequestError)) job.failures++;
      job.dueAt = new Date(stamp.at.getTime() + 1000 * 2 ** job.failures);
      job.touch(stamp);
      if (job.failures >= MAX_FAILURES)
        advance(job, { error: "It failed repeatedly; see the server's log." }, stamp);
    });
  }
}

function advance(job: Job, result: ChunkResult, stamp: Stamp): void {
  if ('error' in result) {
    job.error = result.error;
    return job.finish(JobStatus.FAILED, stamp);
  }
  job.processed += result.processed;
  job.failures = 0;
  // The total was an estimate: the rows to work can change while the job runs.
  job.total = result.position === undefined ? job.processed : Math.max(job.total ?? 0, job.processed);
  if (result.position === undefined) return job.finish(JobStatus.SUCCEEDED, stamp);
  job.status = JobStatus.RUNNING;
  job.position = result.position;
  job.dueAt = stamp.at;
  job.touch(stamp);
}
