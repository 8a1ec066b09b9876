import { Ctx, FieldResolver, Resolver, Root } from 'type-graphql';
import type { Claim } from '../../entities/claim.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Row } from '../../entities/row';
import { ClaimType } from '../../schema/claim.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Context } from '../context';
import { WithCreatedBy } from '../created-by';

@Resolver(() => LedgerEntryType)
export class LedgerEntryResolver extends WithCreatedBy(() => LedgerEntryType) {
  @FieldResolver(() => ClaimType, { nullable: true, description: 'The claim that a CLAIM entry credits.' })
  claim(
    @Root() { claimId }: Row<LedgerEntry>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Claim> | null> | null {
    return claimId === null ? null : loaders.claim.load(claimId);
  }
}
