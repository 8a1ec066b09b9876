import type { Transaction } from '../db/session';
import { auditColumns, type Stamp } from '../entities/audited';
import { Claim } from '../entities/claim.entity';
import { Reward } from '../entities/reward.entity';
import { BY_ID, type Listing } from './listing';

export const claimListing: Listing<Claim, { userId: string }> = {
  entity: Claim,
  table: 'claims',
  sorting: BY_ID,
  where: ({ userId }) => ({ userId }),
  index: () => 'claims_user',
};

/** The index is not in the order of ids, so each page sorts its claim's rewards, which are 1,000 at most. */
export const claimRewardListing: Listing<Reward, { claimId: string }> = {
  entity: Reward,
  table: 'rewards',
  sorting: BY_ID,
  where: ({ claimId }) => ({ claimId }),
  index: () => 'rewards_settles',
  range: ({ claimId }) => claimId,
  sifts: () => true,
};

export function insertClaims(
  tx: Transaction,
  claims: { id: string; userId: string; stamp: Stamp }[],
): Promise<void> {
  return tx.insert(
    'claims',
    claims.map(({ id, userId, stamp }) => ({ id, user_id: userId, ...auditColumns(stamp) })),
  );
}
