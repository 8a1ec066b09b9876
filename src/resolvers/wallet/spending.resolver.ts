import { Authorized, Ctx, FieldResolver, Mutation, Resolver, Root } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import type { Row } from '../../entities/row';
import { InputArg } from '../../schema/decorators';
import { Points } from '../../schema/scalars';
import {
  AdjustBalanceInput,
  LedgerEntryPayload,
  RefundSpendInput,
  SpendPointsInput,
  TransferPointsInput,
  TransferPointsPayload,
} from '../../schema/wallet/spending.type';
import { LedgerEntryType } from '../../schema/wallet/wallet.type';
import type { Report } from '../../services/single-write';
import type { EntryAnswer, TransferAnswer } from '../../services/wallet/spending.service';
import type { Context } from '../context';

@Resolver(() => LedgerEntryPayload)
export class SpendingResolver {
  @Authorized(Role.Service)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description:
      'Takes available points from a wallet, those that lapse soonest first. Needs the service role.',
  })
  spendPoints(
    @InputArg(() => SpendPointsInput) input: SpendPointsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<EntryAnswer>> {
    return services.spending.spend(actor, input);
  }

  @Authorized(Role.Service, Role.Support)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description: 'Returns a spend, never more in total than was spent. Needs the service or support role.',
  })
  refundSpend(
    @InputArg(() => RefundSpendInput) input: RefundSpendInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<EntryAnswer>> {
    return services.spending.refund(actor, input);
  }

  @Authorized(Role.Service)
  @Mutation(() => TransferPointsPayload, {
    nullable: true,
    description: 'Moves points from one user to another. Needs the service role.',
  })
  transferPoints(
    @InputArg(() => TransferPointsInput) input: TransferPointsInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<TransferAnswer>> {
    return services.spending.transfer(actor, input);
  }

  @Authorized(Role.Support, Role.Admin)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description:
      'Corrects a balance, recording who did it and why. Needs the admin role, or support within its daily limit.',
  })
  adjustBalance(
    @InputArg(() => AdjustBalanceInput) input: AdjustBalanceInput,
    @Ctx() { services, actor }: Context,
  ): Promise<Report<EntryAnswer>> {
    return services.spending.adjust(actor, input);
  }

  @FieldResolver(() => LedgerEntryType, {
    nullable: true,
    description: 'The change. Null if it was refused.',
  })
  entry(
    @Root() { answer }: Report<EntryAnswer>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return answer && loaders.entry.load(answer.entryId);
  }

  @FieldResolver(() => Points, {
    nullable: true,
    description: 'How much of a refund went back to lots that had lapsed. Null for anything else.',
  })
  lapsed(@Root() { answer }: Report<EntryAnswer>): number | null {
    return answer?.lapsed ?? null;
  }
}

@Resolver(() => TransferPointsPayload)
export class TransferPayloadResolver {
  @FieldResolver(() => LedgerEntryType, { nullable: true, description: "The sender's entry." })
  debit(
    @Root() { answer }: Report<TransferAnswer>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return answer && loaders.entry.load(answer.debitId);
  }

  @FieldResolver(() => LedgerEntryType, { nullable: true, description: "The recipient's entry." })
  credit(
    @Root() { answer }: Report<TransferAnswer>,
    @Ctx() { loaders }: Context,
  ): Promise<Row<LedgerEntry> | null> | null {
    return answer && loaders.entry.load(answer.creditId);
  }
}
