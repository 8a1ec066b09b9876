import { Field, ID, InputType, Int } from 'type-graphql';
import { JobKind, JobStatus } from '../entities/job.entity';
import { connectionType } from './connection.type';
import { describeEnum, Output } from './decorators';
import { DateTime } from './scalars';
import { UserErrorsField, type UserErrorType } from './shared.type';

describeEnum(JobKind, 'JobKind', 'What a job does.', {
  CLAIM_REMAINDER: 'Claims what `claimAllRewards` left after its first 1,000.',
  CAMPAIGN: 'Grants one reward to every active user.',
});

describeEnum(JobStatus, 'JobStatus', 'Where a job stands.', {
  QUEUED: 'Not begun.',
  RUNNING: 'Begun.',
  SUCCEEDED: 'Done.',
  FAILED: 'Stopped by an error. What it had done stays done.',
  CANCELLED: 'Stopped by an admin. What it had done stays done.',
});

@Output('Job', 'Work that goes on in the background, and survives a restart.')
export class JobType {
  @Field(() => ID, { description: "The job's id." })
  id!: string;

  @Field(() => JobKind, { description: 'What it does.' })
  kind!: JobKind;

  @Field(() => JobStatus, { description: 'Where it stands.' })
  status!: JobStatus;

  @Field(() => Int, { description: 'How many rewards or users it has been through.' })
  processed!: number;

  @Field(() => Int, { nullable: true, description: 'How many it expects to go through in all.' })
  total!: number | null;

  @Field(() => String, { nullable: true, description: 'Why it failed.' })
  error!: string | null;

  @Field(() => DateTime, { description: 'When it was queued.' })
  createdAt!: Date;

  @Field(() => DateTime, { nullable: true, description: 'When it ended.' })
  finishedAt!: Date | null;
}

export const JobConnection = connectionType('Job', () => JobType);

@InputType({ description: 'A job to stop.' })
export class CancelJobInput {
  @Field(() => ID, { description: "The job's id." })
  id!: string;
}

@Output('JobPayload', 'The result of starting or stopping a job.')
export class JobPayload {
  @Field(() => JobType, { nullable: true, description: 'The job, if there is one.' })
  job!: JobType | null;

  @UserErrorsField()
  userErrors!: UserErrorType[];
}
