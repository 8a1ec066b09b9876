import { Authorized, Ctx, Mutation, Resolver } from 'type-graphql';
import { Role } from '../../domain/actor';
import type { LedgerEntry } from '../../entities/wallet/ledger-entry.entity';
import { InputArg } from '../../schema/decorators';
import {
  AdjustBalanceInput,
  LedgerEntryPayload,
  RefundSpendInput,
  SpendPointsInput,
  TransferPointsInput,
  TransferPointsPayload,
} from '../../schema/wallet/spending.type';
import type { Report } from '../../services/single-write';
import type { EntryAnswer, TransferAnswer } from '../../services/wallet/spending.service';
import type { Context } from '../context';

type LazyEntry = () => Promise<LedgerEntry | null> | null;
type EntryResult = Report<EntryAnswer> & { entry: LazyEntry };

@Resolver()
export class SpendingResolver {
  @Authorized(Role.Service)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description: 'Takes points from a wallet, never below zero. Needs the service role.',
  })
  async spendPoints(
    @InputArg(() => SpendPointsInput) input: SpendPointsInput,
    @Ctx() context: Context,
  ): Promise<EntryResult> {
    return withEntry(context, await context.services.spending.spend(context.actor, input));
  }

  @Authorized(Role.Service)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description: 'Returns a spend, never more in total than was spent. Needs the service role.',
  })
  async refundSpend(
    @InputArg(() => RefundSpendInput) input: RefundSpendInput,
    @Ctx() context: Context,
  ): Promise<EntryResult> {
    return withEntry(context, await context.services.spending.refund(context.actor, input));
  }

  @Authorized(Role.Service)
  @Mutation(() => TransferPointsPayload, {
    nullable: true,
    description: 'Moves points from one user to another. Needs the service role.',
  })
  async transferPoints(
    @InputArg(() => TransferPointsInput) input: TransferPointsInput,
    @Ctx() context: Context,
  ): Promise<Report<TransferAnswer> & { debit: LazyEntry; credit: LazyEntry }> {
    const report = await context.services.spending.transfer(context.actor, input);
    return {
      ...report,
      debit: lazyEntry(context, report.answer?.debitId),
      credit: lazyEntry(context, report.answer?.creditId),
    };
  }

  @Authorized(Role.Admin)
  @Mutation(() => LedgerEntryPayload, {
    nullable: true,
    description: 'Corrects a balance, recording who did it and why. Needs the admin role.',
  })
  async adjustBalance(
    @InputArg(() => AdjustBalanceInput) input: AdjustBalanceInput,
    @Ctx() context: Context,
  ): Promise<EntryResult> {
    return withEntry(context, await context.services.spending.adjust(context.actor, input));
  }
}

function withEntry(context: Context, report: Report<EntryAnswer>): EntryResult {
  return { ...report, entry: lazyEntry(context, report.answer?.entryId) };
}

/** Read only if it is selected, and then with the loaders that follow the mutation. */
function lazyEntry(context: Context, id: string | undefined): LazyEntry {
  return () => (id === undefined ? null : context.loaders.entry.load(id));
}
