import type { Actor } from '../../domain/actor';
import { badInput, notFound, refusal } from '../../domain/errors';
import { isId } from '../../domain/ids';
import type { Account } from '../../repositories/wallet/account.repository';
import { findEntry } from '../../repositories/wallet/ledger.repository';
import type { Core } from '../core';
import { keyedRequest } from '../idempotency';
import {
  amountProblem,
  check,
  currencyProblem,
  filledTextProblem,
  MAX_AMOUNT,
  MAX_LENGTH,
  textProblem,
  userIdProblem,
} from '../input-rules';
import { payerOf, refused, type Report, singleWrite } from '../single-write';
import { pastExpiryProblem, type PointsExpiry, pointsExpiryProblem, toLifetime } from './lifetimes';
import { postAdjustment, postRefund, postSpend, postTransfer } from './postings';
import { decideRefund } from './refund-rules';
import { balanceRefusal } from './balance-rules';

interface AmountInput {
  amount: number;
  currency: string;
  description?: string | null;
  idempotencyKey: string;
}

type Spend = AmountInput & { userId: string };
type Transfer = AmountInput & { fromUserId: string; toUserId: string };
type Adjustment = Omit<Spend, 'description'> & { reason: string; pointsExpiry?: PointsExpiry | null };
type Refund = Omit<AmountInput, 'amount' | 'currency'> & { entryId: string; amount?: number | null };

export interface EntryAnswer {
  entryId: string;
  /** Only of a refund. */
  lapsed?: number;
}

export interface TransferAnswer {
  debitId: string;
  creditId: string;
}

export class SpendingService {
  constructor(private readonly core: Core) {}

  spend(actor: Actor, input: Spend): Promise<Report<EntryAnswer>> {
    const { userId, amount, currency, description = null, idempotencyKey } = input;
    check('userId', userIdProblem(userId));
    this.checkAmountInput(input);
    const key = keyedRequest(userId, idempotencyKey, ['spendPoints', amount, currency, description]);

    return singleWrite(this.core, { actor, userId, key }, ({ ledger, accounts, stamp }) => {
      const account = payerOf(accounts, userId);
      const problem = balanceRefusal(account, currency, -amount, 'amount');
      if (problem) return [problem];
      return async () => ({
        entryId: await postSpend(ledger, { account, currency, amount, description, stamp }, null),
      });
    });
  }

  async refund(actor: Actor, input: Refund): Promise<Report<EntryAnswer>> {
    const { entryId, amount: asked = null, description = null, idempotencyKey } = input;
    if (asked !== null) check('amount', amountProblem(asked));
    check('description', textProblem(description, MAX_LENGTH.note));
    // An entry never changes, so it can be read before the lock. It says whose row to lock.
    const spend = isId(entryId) ? await findEntry(this.core.db.read(), entryId) : null;
    const key = keyedRequest(spend?.userId ?? '', idempotencyKey, [
      'refundSpend',
      entryId,
      asked,
      description,
    ]);
    if (!spend) return refused(notFound('ledger entry', 'entryId'));
    const { userId, currency } = spend;

    const report = await singleWrite(
      this.core,
      { actor, userId, key },
      async ({ tx, ledger, accounts, stamp }) => {
        const decided = await decideRefund(tx, spend, asked);
        if ('code' in decided) return [decided];
        const { amount, unrefunded } = decided;
        const account = accounts.get(userId) as Account;
        const problem = balanceRefusal(account, currency, amount, 'amount');
        if (problem) return [problem];
        return () =>
          postRefund(
            ledger,
            { account, currency, amount, description, stamp },
            { spendEntryId: entryId, unrefunded, orderId: null },
          );
      },
    );
    // An answer that version 1 stored has no `lapsed`.
    return { ...report, answer: report.answer && { ...report.answer, lapsed: report.answer.lapsed ?? 0 } };
  }

  transfer(actor: Actor, input: Transfer): Promise<Report<TransferAnswer>> {
    const { fromUserId, toUserId, amount, currency, description = null, idempotencyKey } = input;
    check('fromUserId', userIdProblem(fromUserId));
    check('toUserId', userIdProblem(toUserId));
    if (fromUserId === toUserId) throw badInput('toUserId', 'must not be the same user as fromUserId');
    this.checkAmountInput(input);
    const key = keyedRequest(fromUserId, idempotencyKey, [
      'transferPoints',
      toUserId,
      amount,
      currency,
      description,
    ]);

    return singleWrite(
      this.core,
      { actor, userId: fromUserId, key, otherUserIds: [toUserId] },
      ({ ledger, accounts, stamp }) => {
        const sender = payerOf(accounts, fromUserId);
        const recipient = accounts.get(toUserId);
        // A grant would create the user. Here a mistyped id would cost the sender their points.
        if (!recipient) return [notFound('user', 'toUserId')];
        if (recipient.deleted)
          return [refusal('USER_DELETED', 'The recipient has been deleted.', 'toUserId')];
        const problem =
          balanceRefusal(sender, currency, -amount, 'amount') ??
          balanceRefusal(recipient, currency, amount, 'amount');
        if (problem) return [problem];
        return () =>
          postTransfer(ledger, { account: sender, currency, amount, description, stamp }, recipient);
      },
    );
  }

  adjust(
    actor: Actor,
    { userId, amount, currency, reason, pointsExpiry, idempotencyKey }: Adjustment,
  ): Promise<Report<EntryAnswer>> {
    check('userId', userIdProblem(userId));
    if (amountProblem(Math.abs(amount))) {
      throw badInput('amount', `must be a whole number from -${MAX_AMOUNT} to ${MAX_AMOUNT}, and not zero`);
    }
    check('currency', currencyProblem(currency, this.core.config.CURRENCIES));
    check('reason', filledTextProblem(reason, MAX_LENGTH.note));
    check('pointsExpiry', pointsExpiryProblem(pointsExpiry));
    if (pointsExpiry && amount < 0)
      throw badInput('pointsExpiry', 'must be left out when the amount is negative');
    const lifetime = toLifetime(pointsExpiry);
    // Without the field, the request must hash as it did before the field existed.
    const dates = pointsExpiry ? [lifetime.pointsExpireAt, lifetime.pointsLifetimeDays] : [];
    const key = keyedRequest(userId, idempotencyKey, ['adjustBalance', amount, currency, reason, ...dates]);
    const limited = { currency, amount };

    return singleWrite(this.core, { actor, userId, key, limited }, ({ ledger, accounts, stamp }) => {
      check('pointsExpiry', pastExpiryProblem(pointsExpiry, stamp.at));
      const account = accounts.get(userId);
      if (!account) return [notFound('user', 'userId')];
      const problem = balanceRefusal(account, currency, amount, 'amount');
      if (problem) return [problem];
      return async () => ({
        entryId: await postAdjustment(
          ledger,
          { account, currency, amount, description: reason, stamp },
          lifetime,
        ),
      });
    });
  }

  private checkAmountInput({ amount, currency, description }: AmountInput): void {
    check('amount', amountProblem(amount));
    check('currency', currencyProblem(currency, this.core.config.CURRENCIES));
    check('description', textProblem(description, MAX_LENGTH.note));
  }
}
