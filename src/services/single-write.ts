import { type Actor, hasRole, Role } from '../domain/actor';
import type { Transaction } from '../db/session';
import type { Stamp } from '../entities/audited';
import { UserStatus } from '../entities/user.entity';
import { type Refusal, RequestError, userDeleted } from '../domain/errors';
import { type Account, lockAccounts } from '../repositories/wallet/account.repository';
import { type Core, stampOf } from './core';
import { type KeyedRequest, recallAnswers, rememberAnswers } from './idempotency';
import { barrierTo } from './wallet/ledger';

export interface Report<Answer> {
  /** Null when the request was refused. */
  answer: Answer | null;
  replayed: boolean;
  userErrors: Refusal[];
}

/**
 * Either the reasons to refuse, or the write. Deciding changes nothing, not even an entity in memory, which the commit
 * would flush.
 */
export type WriteDecision<Answer> = Refusal[] | ((stamp: Stamp) => Promise<Answer>);

export function refused(...userErrors: Refusal[]): Report<never> {
  return { answer: null, replayed: false, userErrors };
}

/** Locks the key's user and any others, replays the key's answer if it has one, and otherwise decides and writes. */
export function keyedWrite<Answer extends object>(
  { db, clock }: Core,
  { actor, request, otherUserIds = [] }: { actor: Actor; request: KeyedRequest; otherUserIds?: string[] },
  decide: (
    tx: Transaction,
    accounts: Map<string, Account>,
  ) => WriteDecision<Answer> | Promise<WriteDecision<Answer>>,
): Promise<Report<Answer>> {
  const { userId } = request;
  return db.transaction(
    async (tx) => {
      const accounts = await lockAccounts(tx, [userId, ...otherUserIds]);
      // As with claims, a deleted user's own token gets nothing at all, not even a replay.
      if (!hasRole(actor, Role.Service) && accounts.get(userId)?.deleted) throw userDeleted();
      const first = (await recallAnswers<Answer>(tx, [request])).get(request);
      if (first instanceof RequestError) throw first;
      if (first) return { answer: first, replayed: true, userErrors: [] };

      const decision = await decide(tx, accounts);
      if (Array.isArray(decision)) return refused(...decision);
      const stamp = stampOf(actor, clock);
      const answer = await decision(stamp);
      await rememberAnswers(tx, [{ request, answer, stamp }]);
      return { answer, replayed: false, userErrors: [] };
    },
    { userId },
  );
}

/** The account that is to pay, unless it is barred from spending. A user never seen before has an empty one. */
export function payerOf(accounts: Map<string, Account>, userId: string): Account {
  const account = accounts.get(userId) ?? {
    userId,
    status: UserStatus.ACTIVE,
    deleted: false,
    wallets: new Map(),
  };
  const barrier = barrierTo(account);
  if (barrier) throw barrier;
  return account;
}
