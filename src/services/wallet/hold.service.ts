import type { Actor } from '../../domain/actor';
import { badInput, notFound, refusal } from '../../domain/errors';
import { isId } from '../../domain/ids';
import { Hold, HoldStatus, holdStatusAt } from '../../entities/wallet/hold.entity';
import type { Account } from '../../repositories/wallet/account.repository';
import { findHold } from '../../repositories/wallet/hold.repository';
import type { Core } from '../core';
import { keyedRequest } from '../idempotency';
import {
  amountProblem,
  check,
  currencyProblem,
  MAX_LENGTH,
  textProblem,
  userIdProblem,
} from '../input-rules';
import { payerOf, refused, type Report, singleWrite } from '../single-write';
import { balanceRefusal } from './balance-rules';
import { endHold, type HoldEnding, placeHold } from './holds';

const MAX_TIMEOUT_SECONDS = 30 * 86_400;

const ENDINGS = {
  CAPTURED: 'This hold has already been captured.',
  RELEASED: 'This hold has already been released.',
  EXPIRED: 'This hold has timed out, and its points were released.',
};

interface HoldRequest {
  userId: string;
  amount: number;
  currency: string;
  timeoutSeconds: number;
  description?: string | null;
  idempotencyKey: string;
}

interface EndRequest {
  holdId: string;
  idempotencyKey: string;
}

export interface HoldAnswer extends HoldEnding {
  holdId: string;
}

export class HoldService {
  constructor(private readonly core: Core) {}

  place(actor: Actor, input: HoldRequest): Promise<Report<HoldAnswer>> {
    const { userId, amount, currency, timeoutSeconds, description = null, idempotencyKey } = input;
    check('userId', userIdProblem(userId));
    check('amount', amountProblem(amount));
    check('currency', currencyProblem(currency, this.core.config.CURRENCIES));
    check('description', textProblem(description, MAX_LENGTH.note));
    if (timeoutSeconds < 1 || timeoutSeconds > MAX_TIMEOUT_SECONDS) {
      throw badInput('timeoutSeconds', `must be from 1 to ${MAX_TIMEOUT_SECONDS}, which is 30 days`);
    }
    const key = keyedRequest(userId, idempotencyKey, [
      'holdPoints',
      amount,
      currency,
      timeoutSeconds,
      description,
    ]);

    return singleWrite(this.core, { actor, userId, key }, ({ ledger, accounts, stamp }) => {
      const account = payerOf(accounts, userId);
      const problem = balanceRefusal(account, currency, -amount, 'amount');
      if (problem) return [problem];
      return async () => {
        const expiresAt = new Date(stamp.at.getTime() + timeoutSeconds * 1000);
        const hold = new Hold({ userId, currency, amount, description, expiresAt }, stamp);
        await placeHold(ledger, { account, currency, stamp }, hold);
        return { holdId: hold.id, entryId: null, lapsed: 0 };
      };
    });
  }

  /** It succeeds even if the user has since been made inactive: the checkout was promised these points. */
  capture(actor: Actor, input: EndRequest & { amount?: number | null }): Promise<Report<HoldAnswer>> {
    const { holdId, amount = null } = input;
    if (amount !== null) check('amount', amountProblem(amount));
    return this.end(actor, input, ['captureHold', holdId, amount], amount);
  }

  release(actor: Actor, input: EndRequest): Promise<Report<HoldAnswer>> {
    return this.end(actor, input, ['releaseHold', input.holdId], 0);
  }

  /** `asked` is how much to capture; null for all. */
  private async end(
    actor: Actor,
    { holdId, idempotencyKey }: EndRequest,
    request: unknown[],
    asked: number | null,
  ): Promise<Report<HoldAnswer>> {
    // Read before the lock only to learn whose row to lock.
    const found = isId(holdId) ? await findHold(this.core.db.read(), holdId) : null;
    const key = keyedRequest(found?.userId ?? '', idempotencyKey, request);
    if (!found) return refused(notFound('hold', 'holdId'));
    const { userId, currency, amount } = found;

    return singleWrite(this.core, { actor, userId, key }, async ({ tx, ledger, accounts, stamp }) => {
      const hold = (await findHold(tx, holdId)) as Hold;
      const status = holdStatusAt(hold, stamp.at);
      if (status !== HoldStatus.ACTIVE) return [refusal(`HOLD_${status}`, ENDINGS[status], 'holdId')];
      const captured = asked ?? amount;
      if (captured > amount) {
        return [refusal('CAPTURE_EXCEEDS_HOLD', `This hold is of ${amount} ${currency}.`, 'amount')];
      }
      const place = { account: accounts.get(userId) as Account, currency, stamp };
      return async () => ({ holdId, ...(await endHold(ledger, place, hold, captured)) });
    });
  }
}
