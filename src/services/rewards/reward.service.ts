import type { Actor } from '../../domain/actor';
import { RewardStatus, statusAt } from '../../entities/reward.entity';
import { isId } from '../../domain/ids';
import { lockRewards } from '../../repositories/rewards/settle.repository';
import { BatchPolicy, BatchStatus, batchStatus } from '../partial-success';
import { claimGrants } from './auto-claim';
import { cancelPending } from './cancellation';
import { type Core, stampOf } from '../core';
import { STILL_PENDING } from './grant-messages';
import { findGrantProblems, type Grant } from './grant-rules';
import { GrantOutcome, type GrantResult, lockAndPlanGrants, writeGrants } from './grants';
import { check, idListProblem, listProblem, MAX_LENGTH, textProblem } from '../input-rules';
import { lockAllowance } from '../support/allowance';
import { forbidOwnWallet } from '../support/own-wallet';

export const MAX_REWARDS_PER_REQUEST = 1000;

export enum CancelOutcome {
  CANCELLED = 'CANCELLED',
  ALREADY_CANCELLED = 'ALREADY_CANCELLED',
  ALREADY_CLAIMED = 'ALREADY_CLAIMED',
  EXPIRED = 'EXPIRED',
  NOT_FOUND = 'NOT_FOUND',
}

const CANCEL_OUTCOMES: Record<RewardStatus, CancelOutcome> = {
  PENDING: CancelOutcome.CANCELLED,
  CANCELLED: CancelOutcome.ALREADY_CANCELLED,
  CLAIMED: CancelOutcome.ALREADY_CLAIMED,
  EXPIRED: CancelOutcome.EXPIRED,
};

interface GrantRequest {
  rewards: Grant[];
  policy: BatchPolicy;
  autoClaim?: boolean;
}

export interface GrantReport {
  status: BatchStatus;
  grantedCount: number;
  claimedCount: number;
  items: GrantResult[];
}

export interface CancelResult {
  rewardId: string;
  outcome: CancelOutcome;
}

export interface CancelReport {
  status: BatchStatus;
  items: CancelResult[];
}

export class RewardService {
  constructor(private readonly core: Core) {}

  grant(actor: Actor, { rewards, policy, autoClaim }: GrantRequest): Promise<GrantReport> {
    const { db, clock, config } = this.core;
    check('rewards', listProblem(rewards, MAX_REWARDS_PER_REQUEST));
    for (const { userId } of rewards) forbidOwnWallet(actor, userId);
    const rejections = rewards.map((grant) => rejectionOf(grant, config.CURRENCIES));
    const valid = rewards.filter((_, index) => !rejections[index]);

    return db.transaction(
      async (tx) => {
        const allowance = await lockAllowance(tx, this.core, actor);
        const plan = await lockAndPlanGrants(tx, valid, clock, allowance);
        const planned = plan.results.values();
        const items = rejections.map((rejection) => rejection ?? (planned.next().value as GrantResult));
        const status = batchStatus(items.filter(isGranted).length, items.length);
        if (policy === BatchPolicy.ALL_OR_NOTHING && status !== BatchStatus.SUCCESS) {
          const aborted = { outcome: GrantOutcome.ABORTED, message: 'Another reward in the request failed.' };
          return {
            status: BatchStatus.FAILED,
            grantedCount: 0,
            claimedCount: 0,
            items: items.map((item) => (isGranted(item) ? aborted : item)),
          };
        }
        const stamp = stampOf(actor, clock);
        const grantedCount = plan.rewards.length;
        allowance?.record(tx, stamp);
        await writeGrants(tx, plan, stamp);
        if (!autoClaim) return { status, grantedCount, claimedCount: 0, items };
        const unpaid = await claimGrants(tx, config, plan, stamp);
        for (const item of items)
          item.message ??= item.stillPending ? STILL_PENDING : unpaid.get(item.rewardId ?? '');
        return { status, grantedCount, claimedCount: grantedCount - unpaid.size, items };
      },
      { userId: valid[0]?.userId },
    );
  }

  cancel(
    actor: Actor,
    { rewardIds, reason }: { rewardIds: string[]; reason?: string | null },
  ): Promise<CancelReport> {
    check('rewardIds', idListProblem(rewardIds, MAX_REWARDS_PER_REQUEST));
    check('reason', textProblem(reason, MAX_LENGTH.note));

    return this.core.db.transaction(async (tx) => {
      // Locked, so that a long list cannot lose to one claim after another until its retries run out.
      const rewards = await lockRewards(tx, rewardIds.filter(isId));
      const stamp = stampOf(actor, this.core.clock);
      const pending = rewards.filter((reward) => statusAt(reward, stamp.at) === RewardStatus.PENDING);
      await cancelPending(tx, pending, reason ?? null, stamp);

      const outcomes = new Map(
        rewards.map((reward) => [reward.id, CANCEL_OUTCOMES[statusAt(reward, stamp.at)]]),
      );
      const items = rewardIds.map((rewardId) => ({
        rewardId,
        outcome: outcomes.get(rewardId) ?? CancelOutcome.NOT_FOUND,
      }));
      return { status: batchStatus(items.filter(isCancelled).length, items.length), items };
    });
  }
}

function rejectionOf(grant: Grant, currencies: readonly string[]): GrantResult | undefined {
  const message = findGrantProblems(grant, currencies)
    .map(({ field, problem }) => `${field} ${problem}.`)
    .join(' ');
  return message ? { outcome: GrantOutcome.INVALID, message } : undefined;
}

// Finding the work already done is a success, so that a retry reads like the first try.
function isGranted({ outcome }: GrantResult): boolean {
  return outcome === GrantOutcome.GRANTED || outcome === GrantOutcome.DUPLICATE;
}

function isCancelled({ outcome }: CancelResult): boolean {
  return outcome === CancelOutcome.CANCELLED || outcome === CancelOutcome.ALREADY_CANCELLED;
}
