import { CampaignResolver } from '../rewards/campaign.resolver';
import { StatsResolver } from '../report.resolver';

export const bulkResolvers = [CampaignResolver, StatsResolver];
