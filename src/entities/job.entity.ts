import { Entity, Index, Property } from '@mikro-orm/core';
import { newId } from '../domain/ids';
import { Audited, type Stamp } from './audited';
import { IdOf, Integer, Text, Time } from './columns';
import { User } from './user.entity';

export enum JobKind {
  CLAIM_REMAINDER = 'CLAIM_REMAINDER',
  CAMPAIGN = 'CAMPAIGN',
}

export enum JobStatus {
  QUEUED = 'QUEUED',
  RUNNING = 'RUNNING',
  SUCCEEDED = 'SUCCEEDED',
  FAILED = 'FAILED',
  CANCELLED = 'CANCELLED',
}

export interface JobPlan {
  kind: JobKind;
  /** The end user who may see the job, if any. */
  userId: string | null;
  parameters: object;
  position: string | null;
  total: number;
}

/** Work done in chunks. A chunk's effects and the job's new position commit together, so none is repeated. */
@Entity({ tableName: 'jobs' })
@Index({ name: 'jobs_due', properties: ['dueAt'] }) // The next job to work on.
@Index({ name: 'jobs_kind', properties: ['kind', 'id'] }) // The list of campaigns.
@Index({ name: 'jobs_user', properties: ['userId'] }) // The foreign key.
@Index({ name: 'jobs_finished', properties: ['finishedAt'] }) // Pruning.
export class Job extends Audited {
  @Text(36, { primary: true }) id: string = newId();
  @Text(32) kind: JobKind;
  @IdOf(() => User, 'user_id', { nullable: true }) userId: string | null;
  @Text(16) status: JobStatus = JobStatus.QUEUED;
  /** JSON, in the shape that the kind defines. */
  @Property({ type: 'text' }) parameters: string;
  /** The last key that has been worked. */
  @Text(128, { nullable: true }) position: string | null;
  @Integer() processed: number = 0;
  @Integer({ nullable: true }) total: number | null;
  /** Chunks that have failed in a row. */
  @Integer() failures: number = 0;
  @Text(500, { nullable: true }) error: string | null = null;
  /** When the next chunk may run. Null once the job has finished. */
  @Time({ nullable: true }) dueAt: Date | null;
  @Time({ nullable: true }) finishedAt: Date | null = null;
  @Integer({ version: true }) version!: number;

  constructor(plan: JobPlan, stamp: Stamp) {
    super(stamp);
    this.kind = plan.kind;
    this.userId = plan.userId;
    this.parameters = JSON.stringify(plan.parameters);
    this.position = plan.position;
    this.total = plan.total;
    this.dueAt = stamp.at;
  }

  finish(status: JobStatus, stamp: Stamp): void {
    this.status = status;
    this.dueAt = null;
    this.finishedAt = stamp.at;
    this.touch(stamp);
  }
}
