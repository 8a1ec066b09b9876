import { VersionConflict } from '../../db/failures';
import type { Actor } from '../../domain/actor';
import { badInput, notFound, type Refusal, refusal } from '../../domain/errors';
import { isId } from '../../domain/ids';
import { type Reward, RewardStatus, statusAt } from '../../entities/reward.entity';
import { LedgerEntryKind } from '../../entities/wallet/ledger-entry.entity';
import type { Account } from '../../repositories/wallet/account.repository';
import {
  findReward,
  type RewardName,
  sumUncountedLapse,
} from '../../repositories/wallet/reversal.repository';
import type { Core } from '../core';
import { keyedRequest } from '../idempotency';
import {
  amountProblem,
  check,
  filledTextProblem,
  MAX_LENGTH,
  textProblem,
  userIdProblem,
} from '../input-rules';
import { cancelPending } from '../rewards/cancellation';
import { refused, type Report, singleWrite } from '../single-write';
import { availableOf } from './balance-rules';
import type { Ledger } from './ledger';
import type { Movement } from './postings';

interface Reversal {
  rewardId?: string | null;
  userId?: string | null;
  reference?: string | null;
  amount?: number | null;
  reason?: string | null;
  idempotencyKey: string;
}

/** For a claimed reward, the three amounts add up to what was asked for. For any other they are zero. */
export interface ReversalAnswer {
  rewardId: string;
  entryId: string | null;
  recovered: number;
  lapsed: number;
  shortfall: number;
}

export class ReversalService {
  constructor(private readonly core: Core) {}

  async reverse(actor: Actor, input: Reversal): Promise<Report<ReversalAnswer>> {
    const { amount: asked = null, reason = null, idempotencyKey } = input;
    const name = nameOf(input);
    if (asked !== null) check('amount', amountProblem(asked));
    check('reason', textProblem(reason, MAX_LENGTH.note));
    // Read before the lock only to learn whose row to lock.
    const found = 'id' in name && !isId(name.id) ? null : await findReward(this.core.db.read(), name);
    const key = keyedRequest(found?.userId ?? '', idempotencyKey, [
      'reverseReward',
      found?.id,
      asked,
      reason,
    ]);
    if (!found) return refused(notFound('reward', 'id' in name ? 'rewardId' : 'reference'));
    const { id, userId, currency } = found;

    // A claim takes the same lock, so the reward is either still pending or has been paid in full.
    return singleWrite(this.core, { actor, userId, key }, async ({ tx, ledger, accounts, stamp }) => {
      const reward = (await findReward(tx, { id })) as Reward;
      const status = statusAt(reward, stamp.at);
      const amount = asked ?? reward.amount - reward.reversedAmount;
      const problem = amountRefusal(reward, status, amount);
      if (problem) return [problem];
      const account = accounts.get(userId) as Account;

      return async () => {
        if (status === RewardStatus.CLAIMED) {
          return takeBack(ledger, reward, { account, currency, amount, description: reason, stamp });
        }
        if (status === RewardStatus.PENDING) await cancelPending(tx, [reward], reason, stamp);
        return { rewardId: id, entryId: null, recovered: 0, lapsed: 0, shortfall: 0 };
      };
    });
  }
}

function nameOf({ rewardId, userId, reference }: Reversal): RewardName {
  if (rewardId != null && userId == null && reference == null) return { id: rewardId };
  if (rewardId != null || userId == null || reference == null) {
    throw badInput('rewardId', 'must be given alone, or else both userId and reference');
  }
  check('userId', userIdProblem(userId));
  check('reference', filledTextProblem(reference, MAX_LENGTH.reference));
  return { userId, reference };
}

function amountRefusal(reward: Reward, status: RewardStatus, amount: number): Refusal | undefined {
  const left = reward.amount - reward.reversedAmount;
  if (amount > left) {
    const message = `Of this reward's ${reward.amount} ${reward.currency}, ${left} can still be taken back.`;
    return refusal('REVERSAL_EXCEEDS_REWARD', message, 'amount');
  }
  if (amount < left && status === RewardStatus.PENDING) {
    const message =
      'This reward has not been claimed, so it can only be taken back whole. Then grant what is still due.';
    return refusal('PARTIAL_BEFORE_CLAIM', message, 'amount');
  }
  return undefined;
}

/** Counts what has lapsed in the reward's own lot, and takes as much of the rest as is available. */
async function takeBack(ledger: Ledger, reward: Reward, debit: Movement): Promise<ReversalAnswer> {
  const { id: rewardId, userId, currency, pointsExpireAt: ownLot } = reward;
  // On Galera, the claim that made the wallet can arrive from another node after the wallets were read.
  if (!debit.account.wallets.has(currency)) throw new VersionConflict();
  const wallet = ledger.change(debit);

  let lapsed = 0;
  if (ownLot && ownLot <= ledger.now) {
    // The sum is read from the entries, and the lapse may have been posted only just now.
    await ledger.write();
    lapsed = Math.min(
      debit.amount,
      await sumUncountedLapse(ledger.tx, { userId, currency, expiresAt: ownLot }),
    );
  }
  const available = availableOf(debit.account, currency);
  const recovered = Math.min(debit.amount - lapsed, available);

  let entryId: string | null = null;
  if (recovered > 0) {
    // A reward that never lapses gives back points that never lapse. Otherwise buying and returning would renew points.
    const lasting = ownLot ? 0 : Math.min(recovered, available - wallet.inLots);
    const shares = await ledger.pick(debit, recovered - lasting, ownLot ?? undefined);
    const entry = ledger.post({
      ...debit,
      kind: LedgerEntryKind.REVERSAL,
      amount: -recovered,
      shares,
      rewardId,
    });
    ledger.recordEntry('points.reversed', entry, { rewardId });
    entryId = entry.id;
  }
  if (recovered + lapsed > 0) {
    reward.reversedAmount += recovered + lapsed;
    reward.reversedByLapse += lapsed;
    reward.touch(debit.stamp);
  }
  return { rewardId, entryId, recovered, lapsed, shortfall: debit.amount - recovered - lapsed };
}
