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
type Adjustment = Omit<Spend, 'description'> & { reason: string };
type Refund = Omit<AmountInput, 'amount' | 'currency'> & { entryId: string; amount?: number | null };

export interface EntryAnswer {
  entryId: string;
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

    return singleWrite(this.core, { actor, userId, key }, (tx, accounts) => {
      const account = payerOf(accounts, userId);
      const problem = balanceRefusal(account, currency, -amount, 'amount');
      if (problem) return [problem];
      return async (stamp) => ({
        entryId: await postSpend(tx, { account, currency, amount: -amount, description, stamp }, null),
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

    return singleWrite(this.core, { actor, userId, key }, async (tx, accounts) => {
      const amount = await decideRefund(tx, spend, asked);
      if (typeof amount !== 'number') return [amount];
      const account = accounts.get(userId) as Account;
      const problem = balanceRefusal(account, currency, amount, 'amount');
      if (problem) return [problem];
      return async (stamp) => ({
        entryId: await postRefund(tx, { account, currency, amount, description, stamp }, entryId, null),
      });
    });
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
      (tx, accounts) => {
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
        return (stamp) =>
          postTransfer(
            tx,
            { account: sender, currency, amount: -amount, description, stamp },
            { account: recipient, currency, amount, description, stamp },
          );
      },
    );
  }

  adjust(
    actor: Actor,
    { userId, amount, currency, reason, idempotencyKey }: Adjustment,
  ): Promise<Report<EntryAnswer>> {
    check('userId', userIdProblem(userId));
    if (amountProblem(Math.abs(amount))) {
      throw badInput('amount', `must be a whole number from -${MAX_AMOUNT} to ${MAX_AMOUNT}, and not zero`);
    }
    check('currency', currencyProblem(currency, this.core.config.CURRENCIES));
    check('reason', filledTextProblem(reason, MAX_LENGTH.note));
    const key = keyedRequest(userId, idempotencyKey, ['adjustBalance', amount, currency, reason]);

    return singleWrite(this.core, { actor, userId, key }, (tx, accounts) => {
      const account = accounts.get(userId);
      if (!account) return [notFound('user', 'userId')];
      const problem = balanceRefusal(account, currency, amount, 'amount');
      if (problem) return [problem];
      return async (stamp) => ({
        entryId: await postAdjustment(tx, { account, currency, amount, description: reason, stamp }),
      });
    });
  }

  private checkAmountInput({ amount, currency, description }: AmountInput): void {
    check('amount', amountProblem(amount));
    check('currency', currencyProblem(currency, this.core.config.CURRENCIES));
    check('description', textProblem(description, MAX_LENGTH.note));
  }
}
