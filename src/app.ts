import { Cipher } from './runtime/cipher';
import type { Config } from './config/config';
import { encryptionKey } from './config/secrets';
import { openMigrated } from './db/migrate';
import { InboxFeed } from './services/events/live/inbox-feed';
import { createLogger } from './runtime/log';
import { Metrics } from './runtime/metrics';
import { grantCampaignChunk } from './services/rewards/campaign-step';
import { CampaignService } from './services/rewards/campaign.service';
import { ImportService } from './services/imports/import.service';
import { ReportService } from './services/reports/report.service';
import { claimRemainder } from './services/claims/claim-remainder';
import { ClaimService } from './services/claims/claim.service';
import type { Core } from './services/core';
import { HousekeepingService } from './services/events/pruning.service';
import { JobService } from './services/jobs/job.service';
import { RewardService } from './services/rewards/reward.service';
import { CatalogService } from './services/shop/catalog.service';
import { OrderService } from './services/shop/order.service';
import { SpendingService } from './services/wallet/spending.service';
import { UserService } from './services/user.service';
import { DeliveryService } from './services/events/webhooks/delivery.service';
import { EndpointService } from './services/events/webhooks/endpoint.service';

export interface Services {
  users: UserService;
  rewards: RewardService;
  claims: ClaimService;
  jobs: JobService;
  housekeeping: HousekeepingService;
  endpoints: EndpointService;
  deliveries: DeliveryService;
  spending: SpendingService;
  catalog: CatalogService;
  orders: OrderService;
  imports: ImportService;
  campaigns: CampaignService;
  reports: ReportService;
}

export function createServices(core: Core): Services {
  return {
    users: new UserService(core),
    rewards: new RewardService(core),
    claims: new ClaimService(core),
    jobs: new JobService(core, { CLAIM_REMAINDER: claimRemainder, CAMPAIGN: grantCampaignChunk }),
    housekeeping: new HousekeepingService(core),
    endpoints: new EndpointService(core),
    deliveries: new DeliveryService(core),
    spending: new SpendingService(core),
    catalog: new CatalogService(core),
    orders: new OrderService(core),
    imports: new ImportService(core),
    campaigns: new CampaignService(core),
    reports: new ReportService(core),
  };
}

export interface App extends Core {
  services: Services;
  feed: InboxFeed;
  close(): Promise<void>;
}

/** The composition root: everything but the HTTP server and the workers, which are started on top of it. */
export async function createApp(
  config: Config,
  given: Partial<Pick<Core, 'clock' | 'log'>> = {},
): Promise<App> {
  const cipher = new Cipher(encryptionKey(config), config.OLD_ENCRYPTION_KEYS);
  const metrics = new Metrics();
  const db = await openMigrated(config, metrics);
  const { clock = () => new Date(), log = createLogger(config.LOG_LEVEL) } = given;
  const core: Core = { config, db, clock, cipher, metrics, log };
  const feed = new InboxFeed(core);
  return {
    ...core,
    services: createServices(core),
    feed,
    async close() {
      await feed.close();
      await db.close();
    },
  };
}
