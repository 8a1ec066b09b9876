import { type Actor, canActFor } from '../../domain/actor';
import type { RewardState } from '../../repositories/rewards/settle.repository';
import type { WalletState } from '../../repositories/wallet/account.repository';
import { Batcher } from '../../runtime/batcher';
import { classifyFailure } from '../../db/failures';
import { forbidden, RequestError } from '../../domain/errors';
import { BatchPolicy, BatchStatus, batchStatus } from '../partial-success';
import { type ClaimRequest, type ClaimResult, runClaims } from './claim-transaction';
import { ClaimOutcome } from './claim-outcomes';
import type { Core } from '../core';
import { keyedRequest } from '../idempotency';
import { check, idListProblem, rewardTypeProblem, userIdProblem } from '../input-rules';

export const MAX_CLAIM_IDS = 100;

export const CLAIM_BATCHING = {
  // A batch holds 2,000 rewards. A claim counts as 20 at least, and claiming all as 100, whatever it finds.
  capacity: 2000,
  weigh: (request: ClaimRequest): number => Math.max(20, request.rewardIds?.length ?? MAX_CLAIM_IDS),
  // While the database works on one batch, this process prepares or answers the other.
  concurrency: 2,
  gatherMs: 50,
  maxWaiting: 5000,
  maxWaitMs: 10_000,
};

interface OnBehalf {
  userId?: string | null;
  idempotencyKey?: string | null;
}

export interface ClaimItemReport {
  rewardId: string;
  outcome: ClaimOutcome;
  /** The reward as the claim read it, if this request paid it. */
  paid?: RewardState;
}

export interface ClaimReport {
  userId: string;
  status: BatchStatus;
  requestedCount: number;
  claimedCount: number;
  failedCount: number;
  totals: Record<string, number>;
  items: ClaimItemReport[];
  claimId: string | null;
  remainderId: string | null;
  replayed: boolean;
  /** The user's wallets as committed, if this request paid anything. */
  wallets?: ReadonlyMap<string, WalletState>;
}

/**
 * Claims go through the database in batches that never wait for a lock. A claim that its batch could not settle,
 * because its user's row was held or the batch failed, is run again alone, so that it delays or fails no other claim.
 */
export class ClaimService {
  private readonly batcher = new Batcher<ClaimRequest, ClaimResult | undefined>({
    run: (requests) => this.runTogether(requests),
    ...CLAIM_BATCHING,
  });

  constructor(private readonly core: Core) {}

  claim(actor: Actor, input: OnBehalf & { rewardIds: string[]; policy: BatchPolicy }): Promise<ClaimReport> {
    const { rewardIds, policy } = input;
    check('rewardIds', idListProblem(rewardIds, MAX_CLAIM_IDS));
    return this.submit({
      ...requester(actor, input, ['claimRewards', rewardIds, policy]),
      rewardIds,
      policy,
    });
  }

  claimAll(actor: Actor, input: OnBehalf & { type?: string | null }): Promise<ClaimReport> {
    const type = input.type ?? null;
    check('type', rewardTypeProblem(type));
    return this.submit({
      ...requester(actor, input, ['claimAllRewards', type]),
      type,
      policy: BatchPolicy.PARTIAL,
    });
  }

  private async submit(request: ClaimRequest): Promise<ClaimReport> {
    const { userId } = request;
    const batched = this.core.db.isBusyWith(userId) ? undefined : await this.batcher.submit(userId, request);
    const result = batched ?? (await this.runAlone(request)) ?? nothingFound(request);
    if (result instanceof RequestError) throw result;

    const { answer, replayed, payment } = result;
    const winners = payment?.decision.winners.values();
    const rewardIds = request.rewardIds ?? answer.rewardIds ?? [];
    const claimedCount = answer.outcomes.filter((outcome) => outcome === ClaimOutcome.CLAIMED).length;
    const report: ClaimReport = {
      userId,
      status: batchStatus(claimedCount, rewardIds.length),
      requestedCount: rewardIds.length,
      claimedCount,
      failedCount: rewardIds.length - claimedCount,
      totals: answer.totals,
      items: answer.outcomes.map((outcome, index) => ({
        rewardId: rewardIds[index] as string,
        outcome,
        paid: outcome === ClaimOutcome.CLAIMED ? winners?.next().value : undefined,
      })),
      claimId: answer.claimId,
      remainderId: answer.remainderId ?? null,
      replayed,
      wallets: payment?.account.wallets,
    };
    this.count(report);
    return report;
  }

  private async runTogether(requests: ClaimRequest[]): Promise<(ClaimResult | undefined)[]> {
    const { db, metrics, log } = this.core;
    metrics.batchSize.observe(requests.length);
    try {
      const results = await db.transaction((tx) => runClaims(tx, requests, this.core), { waits: false });
      return requests.map((request) => results.get(request));
    } catch (error) {
      const failure = classifyFailure(error);
      // A batch whose commit is in doubt must not run again, and with no database there is no point.
      if (error instanceof RequestError || failure === 'unreachable') throw error;
      if (!failure) log.warn({ err: error }, 'A batch of claims failed; each will be tried alone');
      return requests.map(() => undefined);
    }
  }

  private async runAlone(request: ClaimRequest, concede = false): Promise<ClaimResult | undefined> {
    const { db } = this.core;
    try {
      const results = await db.transaction((tx) => runClaims(tx, [request], this.core, concede), {
        userId: request.userId,
      });
      return results.get(request);
    } catch (error) {
      if (concede || classifyFailure(error) !== 'version') throw error;
      return this.runAlone(request, true);
    }
  }

  private count({ replayed, status, items, claimedCount }: ClaimReport): void {
    const { claims, claimItems, partialFailures } = this.core.metrics;
    claims.inc({ status: replayed ? 'REPLAYED' : status });
    if (replayed) return;
    if (status === BatchStatus.PARTIAL) partialFailures.inc();
    claimItems.inc({ outcome: ClaimOutcome.CLAIMED }, claimedCount);
    for (const { outcome } of items) if (outcome !== ClaimOutcome.CLAIMED) claimItems.inc({ outcome });
  }
}

function requester(
  actor: Actor,
  input: OnBehalf,
  request: unknown[],
): Pick<ClaimRequest, 'actor' | 'userId' | 'key'> {
  const userId = input.userId ?? actor.id;
  if (!canActFor(actor, userId)) throw forbidden("Claiming on another user's behalf needs the service role.");
  check('userId', userIdProblem(userId));
  return {
    actor,
    userId,
    key: input.idempotencyKey == null ? undefined : keyedRequest(userId, input.idempotencyKey, request),
  };
}

/** The answer to a user who has never been granted anything. */
function nothingFound({ rewardIds = [] }: ClaimRequest): ClaimResult {
  return {
    answer: { claimId: null, outcomes: rewardIds.map(() => ClaimOutcome.NOT_FOUND), totals: {} },
    replayed: false,
  };
}
