import { Arg, Args, Ctx, FieldResolver, ID, Resolver, Root } from 'type-graphql';
import type { User } from '../../entities/user.entity';
import { type Hold, HoldStatus } from '../../entities/wallet/hold.entity';
import type { PointLot } from '../../entities/wallet/lot.entity';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { type Wallet, walletId, type WalletKey } from '../../entities/wallet/wallet.entity';
import type { Row } from '../../entities/row';
import { PageArgs } from '../../schema/connection.type';
import { CurrencyArg } from '../../schema/decorators';
import { Points } from '../../schema/scalars';
import { UserType } from '../../schema/user.type';
import { HoldConnection } from '../../schema/wallet/hold.type';
import { PointLotConnection } from '../../schema/wallet/lot.type';
import { LedgerEntryConnection, WalletType } from '../../schema/wallet/wallet.type';
import { Connection } from '../connection';
import type { Context } from '../context';
import { checkReadableCurrency } from './readable-currency';

@Resolver(() => WalletType)
export class WalletResolver {
  @FieldResolver(() => ID, {
    description: 'Unique among wallets, and the same before and after the first credit.',
  })
  id(@Root() wallet: WalletKey): string {
    return walletId(wallet);
  }

  @FieldResolver(() => Points, {
    description:
      'The sum of the ledger, with lapsed points left out from the instant that they lapse. Never below zero.',
  })
  async balance(@Root() wallet: WalletKey, @Ctx() context: Context): Promise<number> {
    return (await totalsOf(wallet, context)).balance;
  }

  @FieldResolver(() => Points, { description: 'The part of `balance` that holds reserve.' })
  async held(@Root() wallet: WalletKey, @Ctx() context: Context): Promise<number> {
    return (await totalsOf(wallet, context)).held;
  }

  @FieldResolver(() => Points, { description: '`balance` less `held`: what can be spent.' })
  async available(@Root() wallet: WalletKey, @Ctx() context: Context): Promise<number> {
    const { balance, held } = await totalsOf(wallet, context);
    return balance - held;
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
    @Ctx() context: Context,
  ): Connection<Row<LedgerEntry>> {
    // Sequence numbers have no gap, so the last one is the count.
    const count = async (): Promise<number> => (await totalsOf(wallet, context)).lastSequence;
    return new Connection({ ...context.loaders.ledgerOfWallet.page(wallet, page), count });
  }

  @FieldResolver(() => PointLotConnection, { description: 'The points that will lapse, soonest first.' })
  expiring(
    @Root() wallet: WalletKey,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<PointLot>> {
    return new Connection(loaders.wallet.lotsOfWallet.page(wallet, page));
  }

  @FieldResolver(() => HoldConnection, { description: "The wallet's holds." })
  holds(
    @Root() wallet: WalletKey,
    @Arg('status', () => HoldStatus, { nullable: true, description: 'This status, as of now.' })
    status: HoldStatus | null,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { loaders }: Context,
  ): Connection<Row<Hold>> {
    return new Connection(loaders.wallet.holdsOfWallet.page({ ...wallet, status }, page));
  }
}

@Resolver(() => UserType)
export class UserWalletsResolver {
  @FieldResolver(() => WalletType, { description: 'The wallet in one currency.' })
  async wallet(
    @Root() user: Row<User>,
    @CurrencyArg() currency: string,
    @Ctx() context: Context,
  ): Promise<WalletKey> {
    await checkReadableCurrency(context, 'currency', currency, user.id);
    return { userId: user.id, currency };
  }

  @FieldResolver(() => [WalletType], {
    description: 'One for each configured currency, then one for each other in which the user has a ledger.',
  })
  async wallets(@Root() user: Row<User>, @Ctx() { app, loaders }: Context): Promise<WalletKey[]> {
    const own = (await loaders.balancesOfUser.load(user.id)).map((row) => row.currency).sort();
    return [...new Set([...app.config.CURRENCIES, ...own])].map((currency) => ({
      userId: user.id,
      currency,
    }));
  }
}

async function totalsOf(
  { userId, currency }: WalletKey,
  { loaders }: Context,
): Promise<Pick<Wallet, 'balance' | 'held' | 'lastSequence'>> {
  const rows = await loaders.balancesOfUser.load(userId);
  return rows.find((row) => row.currency === currency) ?? { balance: 0, held: 0, lastSequence: 0 };
}
