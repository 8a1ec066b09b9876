import { Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { walletId, type WalletKey } from '../../entities/wallet/wallet.entity';
import { PageArgs } from '../../schema/connection.type';
import { Points } from '../../schema/scalars';
import { LedgerEntryConnection, WalletType } from '../../schema/wallet/wallet.type';
import { Connection } from '../connection';
import type { Context } from '../context';

@Resolver(() => WalletType)
export class WalletResolver {
  @FieldResolver(() => ID, {
    description: 'Unique among wallets, and the same before and after the first credit.',
  })
  id(@Root() wallet: WalletKey): string {
    return walletId(wallet);
  }

  @FieldResolver(() => Points, { description: 'The sum of the ledger. Never below zero.' })
  async balance(@Root() { userId, currency }: WalletKey, @Ctx() { loaders }: Context): Promise<number> {
    return (await loaders.balancesOfUser.load(userId)).find((row) => row.currency === currency)?.balance ?? 0;
  }

  @FieldResolver(() => Points, { description: 'What claiming everything now would credit.' })
  async claimableAmount(
    @Root() { userId, currency }: WalletKey,
    @Ctx() { loaders }: Context,
  ): Promise<number> {
    return (await loaders.claimableOfUser.load(userId)).find((row) => row.currency === currency)?.amount ?? 0;
  }

  @FieldResolver(() => LedgerEntryConnection, { description: 'Every change to the balance.' })
  ledger(
    @Root() wallet: WalletKey,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<LedgerEntry> {
    return new Connection(loaders.ledgerOfWallet.page(wallet, page));
  }
}
