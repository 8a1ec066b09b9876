import type { Transaction } from '../db/session';
import { auditColumns, type Stamp } from '../entities/audited';
import { Claim } from '../entities/claim.entity';
import { condition } from './condition';
import { BY_ID, type Listing } from './listing';

export const claimListing: Listing<Claim, { userId: string }> = {
  entity: Claim,
  table: 'claims',
  sorting: BY_ID,
  where: ({ userId }) => condition('user_id = ?', userId),
  index: () => 'claims_user',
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
