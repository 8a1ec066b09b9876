import { Authorized, Ctx, FieldResolver, Query, Resolver, Root } from 'type-graphql';
import { canSee, Role } from '../../domain/actor';
import { type LedgerEntry, LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { Order } from '../../entities/shop/order.entity';
import type { Reward } from '../../entities/reward.entity';
import type { Hold } from '../../entities/wallet/hold.entity';
import type { User } from '../../entities/user.entity';
import type { Row } from '../../entities/row';
import { isId } from '../../domain/ids';
import { IdArg } from '../../schema/decorators';
import { RewardType } from '../../schema/rewards/reward.type';
import { HoldType } from '../../schema/wallet/hold.type';
import { Points } from '../../schema/scalars';
import { OrderType } from '../../schema/shop/order.type';
import { UserType } from '../../schema/user.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Context } from '../context';

/** The fields that answer "where did my points go?". */
@Resolver(() => LedgerEntryType)
export class EntryTrailResolver {
  @Authorized(Role.User)
  @Query(() => LedgerEntryType, { nullable: true, description: "One ledger entry. Null for someone else's." })
  async ledgerEntry(
    @IdArg("The entry's id.") id: string,
    @Ctx() { loaders, actor }: Context,
  ): Promise<Row<LedgerEntry> | null> {
    const entry = isId(id) ? await loaders.entry.load(id) : null;
    return entry && canSee(actor, entry.userId) ? entry : null;
  }

  @FieldResolver(() => UserType, { description: 'Whose balance changed.' })
  user(@Root() { userId }: Row<LedgerEntry>, @Ctx() { loaders }: Context): Promise<Row<User> | null> {
    return loaders.user.load(userId);
  }

  @FieldResolver(() => OrderType, {
    nullable: true,
    description: 'The order that a SPEND paid for, or that a REFUND returned.',
  })
  async order(@Root() entry: Row<LedgerEntry>, @Ctx() { loaders }: Context): Promise<Row<Order> | null> {
    const spendId = entry.kind === LedgerEntryKind.SPEND ? entry.id : refundedSpendId(entry);
    const [item] = spendId === null ? [] : await loaders.shop.itemsOfSpend.load(spendId);
    return item ? loaders.shop.order.load(item.orderId) : null;
  }

  @FieldResolver(() => Points, {
    nullable: true,
    description: 'How much of a SPEND has been returned. Null for other kinds.',
  })
  async refundedAmount(
    @Root() { id, kind }: Row<LedgerEntry>,
    @Ctx() { loaders }: Context,
  ): Promise<number | null> {
    if (kind !== LedgerEntryKind.SPEND) return null;
    return (await loaders.shop.refundedOfSpend.load(id))?.amount ?? 0;
  }

  @FieldResolver(() => LedgerEntryType, { nullable: true, description: 'The SPEND that a REFUND returns.' })
  refundOf(
    @Root() entry: Row<LedgerEntry>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    const spendId = refundedSpendId(entry);
    return spendId === null ? null : loaders.entry.load(spendId);
  }

  @FieldResolver(() => RewardType, { nullable: true, description: 'The reward that a REVERSAL takes back.' })
  reversalOf(
    @Root() { rewardId }: Row<LedgerEntry>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<Reward> | null> | null {
    return rewardId === null ? null : loaders.reward.load(rewardId);
  }

  @FieldResolver(() => HoldType, { nullable: true, description: 'The hold that a SPEND captured.' })
  async hold(@Root() { id, kind }: Row<LedgerEntry>, @Ctx() { loaders }: Context): Promise<Row<Hold> | null> {
    return kind === LedgerEntryKind.SPEND ? ((await loaders.wallet.holdsOfSpend.load(id))[0] ?? null) : null;
  }

  @Authorized(Role.Service, Role.Support)
  @FieldResolver(() => UserType, {
    nullable: true,
    description: 'The other user of a TRANSFER. Needs the service or support role.',
  })
  async counterparty(
    @Root() { id, kind, sourceEntryId }: Row<LedgerEntry>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<User> | null> {
    if (kind !== LedgerEntryKind.TRANSFER) return null;
    const other = sourceEntryId
      ? await loaders.entry.load(sourceEntryId)
      : (await loaders.shop.entriesOfSource.load(id))[0];
    return other ? loaders.user.load(other.userId) : null;
  }
}

/** A transfer's credit has a source too, but that entry is another user's. */
function refundedSpendId({ kind, sourceEntryId }: Row<LedgerEntry>): string | null {
  return kind === LedgerEntryKind.REFUND ? sourceEntryId : null;
}
