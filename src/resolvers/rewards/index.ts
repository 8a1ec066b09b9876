import { CampaignResolver } from './campaign.resolver';
import { CancelResolver } from './cancel.resolver';
import { GrantResolver } from './grant.resolver';
import { RewardResolver } from './reward.resolver';

export const rewardResolvers = [RewardResolver, GrantResolver, CancelResolver, CampaignResolver];
