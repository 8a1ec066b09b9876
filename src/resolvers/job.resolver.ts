import { Arg, Args, Authorized, Ctx, FieldResolver, Mutation, Query, Resolver, Root } from 'type-graphql';
import { canSee, Role } from '../domain/actor';
import { type Job, JobKind } from '../entities/job.entity';
import type { Row } from '../entities/row';
import { isId } from '../domain/ids';
import { PageArgs } from '../schema/connection.type';
import { IdArg, InputArg } from '../schema/decorators';
import { CancelJobInput, JobConnection, JobPayload, JobType } from '../schema/job.type';
import type { JobReport } from '../services/jobs/job.service';
import { Connection } from './connection';
import type { Context } from './context';
import { WithCreatedBy } from './created-by';

@Resolver(() => JobType)
export class JobResolver extends WithCreatedBy(() => JobType) {
  @Authorized(Role.User)
  @Query(() => JobType, { nullable: true, description: 'One job. An end user sees only their own.' })
  async job(
    @IdArg("The job's id.") id: string,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Row<Job> | null> {
    const job = isId(id) ? await loaders.job.load(id) : null;
    return job && canSee(actor, job.userId) ? job : null;
  }

  @Authorized(Role.Service)
  @Query(() => JobConnection, { description: 'Jobs that have not been pruned. Needs the service role.' })
  jobs(
    @Arg('kind', () => JobKind, { nullable: true, description: 'Only this kind.' }) kind: JobKind | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Job>> {
    return new Connection(loaders.allJobs.page({ kind }, page));
  }

  @Authorized(Role.Admin)
  @Mutation(() => JobPayload, {
    nullable: true,
    description: 'Stops a job after its current chunk. Needs the admin role.',
  })
  cancelJob(
    @InputArg(() => CancelJobInput) input: CancelJobInput,
    @Ctx() { services, actor }: Context,
  ): Promise<JobReport> {
    return services.jobs.cancel(actor, input);
  }
}

@Resolver(() => JobPayload)
export class JobPayloadResolver {
  @FieldResolver()
  job(@Root() { jobId }: JobReport, @Ctx() { loaders }: Context): Promise<Row<Job> | null> | null {
    return jobId === null ? null : loaders.job.load(jobId);
  }
}
