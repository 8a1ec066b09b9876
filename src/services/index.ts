import { claimRemainder } from './claims/claim-remainder';
import { ClaimService } from './claims/claim.service';
import type { Core } from './core';
import { DispatchService } from './events/dispatch.service';
import { KafkaService } from './events/kafka/kafka.service';
import { PruningService } from './events/pruning.service';
import { DeliveryService } from './events/webhooks/delivery.service';
import { EndpointService } from './events/webhooks/endpoint.service';
import { ImportService } from './imports/import.service';
import { JobService } from './jobs/job.service';
import { ReportService } from './reports/report.service';
import { grantCampaignChunk } from './rewards/campaign-step';
import { CampaignService } from './rewards/campaign.service';
import { RewardExpiryService } from './rewards/reward-expiry.service';
import { RewardService } from './rewards/reward.service';
import { CatalogService } from './shop/catalog.service';
import { OrderService } from './shop/order.service';
import { SupportService } from './support/support.service';
import { UserService } from './user.service';
import { HoldService } from './wallet/hold.service';
import { PointExpiryService } from './wallet/point-expiry.service';
import { ReversalService } from './wallet/reversal.service';
import { SpendingService } from './wallet/spending.service';
import type { InboxFeed } from './events/live/inbox-feed';

export interface Services {
  users: UserService;
  rewards: RewardService;
  claims: ClaimService;
  jobs: JobService;
  rewardExpiry: RewardExpiryService;
  pruning: PruningService;
  endpoints: EndpointService;
  dispatch: DispatchService;
  deliveries: DeliveryService;
  kafka: KafkaService;
  spending: SpendingService;
  holds: HoldService;
  reversals: ReversalService;
  pointExpiry: PointExpiryService;
  catalog: CatalogService;
  orders: OrderService;
  imports: ImportService;
  campaigns: CampaignService;
  reports: ReportService;
  support: SupportService;
}

export function createServices(core: Core): Services {
  const deliveries = new DeliveryService(core);
  const kafka = new KafkaService(core);
  const sinks = [deliveries, kafka];
  return {
    users: new UserService(core),
    rewards: new RewardService(core),
    claims: new ClaimService(core),
    jobs: new JobService(core, {
      CLAIM_REMAINDER: claimRemainder(core.config),
      CAMPAIGN: grantCampaignChunk,
    }),
    rewardExpiry: new RewardExpiryService(core),
    pruning: new PruningService(core, sinks),
    endpoints: new EndpointService(core),
    dispatch: new DispatchService(core, sinks),
    deliveries,
    kafka,
    spending: new SpendingService(core),
    holds: new HoldService(core),
    reversals: new ReversalService(core),
    pointExpiry: new PointExpiryService(core),
    catalog: new CatalogService(core),
    orders: new OrderService(core),
    imports: new ImportService(core),
    campaigns: new CampaignService(core),
    reports: new ReportService(core),
    support: new SupportService(core),
  };
}

/** What the ways in (resolvers, routes and workers) are given. */
export interface Backend extends Core {
  services: Services;
  feed: InboxFeed;
}
