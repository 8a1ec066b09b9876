import { Role, tokenActor } from '../../actor';
import { grantCampaignChunk } from '../../services/bulk/campaign-step';
import { CampaignService } from '../../services/bulk/campaign.service';
import { claimRemainder } from '../../services/claim-remainder';
import { ClaimService } from '../../services/claim.service';
import type { Core } from '../../services/core';
import { HousekeepingService } from '../../services/housekeeping.service';
import { JobService } from '../../services/job.service';
import { RewardService } from '../../services/reward.service';
import { CatalogService } from '../../services/shop/catalog.service';
import { OrderService } from '../../services/shop/order.service';
import { SpendingService } from '../../services/shop/spending.service';
import { UserService } from '../../services/user.service';
import { EndpointService } from '../../services/webhooks/endpoint.service';

export const HOUR = 3_600_000;

export const BACKEND = tokenActor('backend', Role.Service);
export const SUPPORT = tokenActor('kim', Role.Admin);

/** The real services on a clock that is set back, so that the sample history obeys every rule. */
export class Past {
  readonly core: Core;
  readonly services;
  private time: number;

  constructor(private readonly present: Core) {
    this.time = present.clock().getTime();
    const core = (this.core = { ...present, clock: () => new Date(this.time) });
    this.services = {
      users: new UserService(core),
      rewards: new RewardService(core),
      claims: new ClaimService(core),
      jobs: new JobService(core, { CLAIM_REMAINDER: claimRemainder, CAMPAIGN: grantCampaignChunk }),
      housekeeping: new HousekeepingService(core),
      endpoints: new EndpointService(core),
      spending: new SpendingService(core),
      catalog: new CatalogService(core),
      orders: new OrderService(core),
      campaigns: new CampaignService(core),
    };
  }

  goBack(days: number, minutes = 0): void {
    this.time = this.present.clock().getTime() - days * 24 * HOUR - minutes * 60_000;
  }

  inDays(days: number): Date {
    return new Date(this.time + days * 24 * HOUR);
  }
}
