import { type Actor, Role } from '../domain/actor';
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

export interface WriteRequest {
  actor: Actor;
  /** Whose points move. */
  userId: string;
  /** A write that can happen only once, such as cancelling an order, needs none. */
  key?: KeyedRequest;
  otherUserIds?: string[];
}

/**
 * The path of every write to a wallet but a claim: lock the users, replay the key's answer if it has one, decide, write,
 * and remember the answer.
 */
export function singleWrite<Answer extends object>(
  { db, clock }: Core,
  { actor, userId, key, otherUserIds = [] }: WriteRequest,
  decide: (
    tx: Transaction,
    accounts: Map<string, Account>,
  ) => WriteDecision<Answer> | Promise<WriteDecision<Answer>>,
): Promise<Report<Answer>> {
  return db.transaction(
    async (tx) => {
      const accounts = await lockAccounts(tx, [userId, ...otherUserIds]);
      // As with claims, a deleted user's own token gets nothing at all, not even a replay.
      if (actor.role === Role.User && accounts.get(userId)?.deleted) throw userDeleted();
      const first = key && (await recallAnswers<Answer>(tx, [key])).get(key);
      if (first instanceof RequestError) throw first;
      if (first) return { answer: first, replayed: true, userErrors: [] };

      const decision = await decide(tx, accounts);
      if (Array.isArray(decision)) return refused(...decision);
      const stamp = stampOf(actor, clock);
      const answer = await decision(stamp);
      if (key) await rememberAnswers(tx, [{ request: key, answer, stamp }]);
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
