import { CampaignResolver } from './campaign.resolver';
import { StatsResolver } from './stats.resolver';

export const bulkResolvers = [CampaignResolver, StatsResolver];
