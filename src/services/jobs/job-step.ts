import type { Transaction } from '../../db/session';
import type { Job } from '../../entities/job.entity';
import type { Clock } from '../core';

export type ChunkResult =
  /** `position` is where the next chunk resumes; without one, the job is done. */
  | { processed: number; position: string | undefined }
  /** The job cannot go on, for a reason that its owner may read. */
  | { error: string };

/** Works one chunk from `job.position` on, in the transaction that holds the job and records its progress. */
export type JobStep = (tx: Transaction, job: Readonly<Job>, clock: Clock) => Promise<ChunkResult>;
