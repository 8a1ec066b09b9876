import { type Actor, hasRole, Role } from '../../domain/actor';
import type { Transaction } from '../../db/session';
import { RequestError } from '../../domain/errors';
import { groupBy } from '../../runtime/group-by';
import { isId, newId } from '../../domain/ids';
import { type Account, lockAccounts } from '../../repositories/wallet/account.repository';
import { findByIds, findInRanges, type RewardState } from '../../repositories/rewards/settle.repository';
import type { BatchPolicy } from '../partial-success';
import { ClaimOutcome, decideClaim, withoutWinners } from './claim-outcomes';
import { payClaims, type ClaimPayment } from './claim-payment';
import { CLAIM_ALL_CHUNK, queueRemainder } from './claim-remainder';
import type { Core } from '../core';
import { type KeyedRequest, recallAnswers, rememberAnswers } from '../idempotency';
import { barrierTo } from '../wallet/balance-rules';
import { openLedger } from '../wallet/open-ledger';

export interface ClaimRequest {
  actor: Actor;
  userId: string;
  /** Without ids it claims all that is claimable, of `type` if that is given. */
  rewardIds?: string[];
  type?: string | null;
  policy: BatchPolicy;
  key?: KeyedRequest;
}

/** Stored under the idempotency key, so fields may be added but never changed. */
export interface ClaimAnswer {
  claimId: string | null;
  outcomes: ClaimOutcome[];
  totals: Record<string, number>;
  /** Only when the request did not list them itself. */
  rewardIds?: string[];
  remainderId?: string | null;
}

/** `payment` is what this very transaction paid, if anything. */
export type ClaimResult = { answer: ClaimAnswer; replayed: boolean; payment?: ClaimPayment } | RequestError;

/**
 * Runs claims of different users in one transaction. A request has no result if its user was not locked: they are
 * unknown, or someone else holds their row and the transaction does not wait.
 *
 * With `concede` it pays nothing, and what it would have paid reports CONFLICT.
 */
export async function runClaims(
  tx: Transaction,
  requests: ClaimRequest[],
  { config, clock }: Pick<Core, 'config' | 'clock'>,
  concede = false,
): Promise<Map<ClaimRequest, ClaimResult>> {
  const accounts = await lockAccounts(
    tx,
    requests.map((request) => request.userId),
  );
  const now = clock();
  const locked = requests.filter((request) => accounts.has(request.userId));
  const accountOf = (request: ClaimRequest): Account => accounts.get(request.userId) as Account;

  const listedIds = locked.flatMap((request) => request.rewardIds?.filter(isId) ?? []);
  const [results, listed] = await tx.together(
    () => answerEarly(tx, locked, accountOf),
    () => findByIds(tx, listedIds),
  );
  const open = locked.filter((request) => !results.has(request));
  const rewardsOf = await readRewards(tx, open, listed, now);
  const ledger = await openLedger(tx, config, accounts, now);

  const payments: ClaimPayment[] = [];
  const toRemember: Parameters<typeof rememberAnswers>[1] = [];
  for (const request of open) {
    const { userId, type, key } = request;
    const rewards = rewardsOf(request);
    const rewardIds = request.rewardIds ?? rewards.map((reward) => (reward as RewardState).id);
    const decided = decideClaim(rewards, accountOf(request), request.policy, now);
    const decision = concede ? withoutWinners(decided, ClaimOutcome.CONFLICT) : decided;

    const answer: ClaimAnswer = { claimId: null, outcomes: decision.outcomes, totals: decision.totals };
    if (!request.rewardIds) answer.rewardIds = rewardIds;
    results.set(request, { answer, replayed: false });
    if (decision.winners.length === 0) continue;

    const stamp = { at: now, by: request.actor.label };
    answer.claimId = newId();
    const payment = { claimId: answer.claimId, account: accountOf(request), rewardIds, decision, stamp };
    payments.push(payment);
    results.set(request, { answer, replayed: false, payment });
    if (key) toRemember.push({ request: key, answer, stamp });
    if (answer.rewardIds?.length === CLAIM_ALL_CHUNK) {
      answer.remainderId = await queueRemainder(tx, { userId, type, afterId: rewardIds.at(-1) }, stamp);
    }
  }
  await tx.together(
    () => payClaims(ledger, payments),
    () => rememberAnswers(tx, toRemember),
  );
  return results;
}

/** Replays and refusals. A replay comes before a refusal: a claim that was paid must not later look refused. */
async function answerEarly(
  tx: Transaction,
  requests: ClaimRequest[],
  accountOf: (request: ClaimRequest) => Account,
): Promise<Map<ClaimRequest, ClaimResult>> {
  const recalled = await recallAnswers<ClaimAnswer>(
    tx,
    requests.flatMap((request) => request.key ?? []),
  );
  const results = new Map<ClaimRequest, ClaimResult>();
  for (const request of requests) {
    const account = accountOf(request);
    // A deleted user's own token gets nothing at all, not even a replay.
    const mayReplay = !account.deleted || hasRole(request.actor, Role.Service);
    const early = (mayReplay && request.key ? recalled.get(request.key) : undefined) ?? barrierTo(account);
    if (early)
      results.set(request, early instanceof RequestError ? early : { answer: early, replayed: true });
  }
  return results;
}

async function readRewards(
  tx: Transaction,
  requests: ClaimRequest[],
  listed: RewardState[],
  now: Date,
): Promise<(request: ClaimRequest) => (RewardState | undefined)[]> {
  const inboxes = await findInRanges(
    tx,
    requests.filter((request) => !request.rewardIds),
    CLAIM_ALL_CHUNK,
    now,
  );
  const byId = new Map(listed.map((reward) => [reward.id, reward]));
  const byUser = groupBy(
    inboxes.sort((a, b) => (a.id < b.id ? -1 : 1)),
    (reward) => reward.userId,
  );
  return ({ rewardIds, userId }) => rewardIds?.map((id) => byId.get(id)) ?? byUser.get(userId) ?? [];
}
