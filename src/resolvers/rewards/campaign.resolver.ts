import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import { type Job, JobKind } from '../../entities/job.entity';
import type { Row } from '../../entities/row';
import { CampaignType, GrantToAllUsersInput } from '../../schema/rewards/campaign.type';
import { InputArg } from '../../schema/decorators';
import { JobPayload, JobType } from '../../schema/job.type';
import { type Campaign, campaignOf } from '../../services/rewards/campaign';
import type { CampaignReport } from '../../services/rewards/campaign.service';
import type { Context } from '../context';

@Resolver(() => JobType)
export class CampaignResolver {
  @Authorized(Role.Admin)
  @Mutation(() => JobPayload, {
    nullable: true,
    description:
      'Starts a job that grants one reward to every active user who lacks its reference. Refused with REFERENCE_CONFLICT if the reference is in use with other terms. Needs the admin role.',
  })
  grantToAllUsers(
    @InputArg(() => GrantToAllUsersInput) input: GrantToAllUsersInput,
    @Ctx() { services, actor }: Context,
  ): Promise<CampaignReport> {
    return services.campaigns.start(actor, input);
  }

  @FieldResolver(() => CampaignType, { nullable: true, description: 'What it grants, if it is a campaign.' })
  campaign(@Root() job: Row<Job>): Campaign | null {
    return job.kind === JobKind.CAMPAIGN ? campaignOf(job) : null;
  }
}
