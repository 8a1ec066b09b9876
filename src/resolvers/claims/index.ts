import { ClaimItemResolver, ClaimResolver } from './claim.resolver';
import { ClaimHistoryResolver } from './claim-history.resolver';

export const claimResolvers = [ClaimResolver, ClaimItemResolver, ClaimHistoryResolver];
