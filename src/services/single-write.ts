import { type Actor, Role } from '../domain/actor';
import type { Transaction } from '../db/session';
import type { Stamp } from '../entities/audited';
import { type Refusal, refusal, RequestError, userDeleted } from '../domain/errors';
import { type Account, lockAccounts } from '../repositories/wallet/account.repository';
import { type Core, stampOf } from './core';
import { type KeyedRequest, recallAnswers, rememberAnswers } from './idempotency';
import { lockAllowance } from './support/allowance';
import { forbidOwnWallet } from './support/own-wallet';
import { barrierTo, emptyAccount } from './wallet/balance-rules';
import type { Ledger } from './wallet/ledger';
import { openLedger } from './wallet/open-ledger';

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
export type WriteDecision<Answer> = Refusal[] | (() => Promise<Answer>);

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
  /** What the write counts against the actor's daily limit, if they have one. */
  limited?: { currency: string; amount: number };
}

/** What a write decides and acts with. The accounts are locked, and up to date as of the stamp. */
export interface Write {
  tx: Transaction;
  ledger: Ledger;
  accounts: Map<string, Account>;
  stamp: Stamp;
}

/**
 * The path of every write to a wallet but a claim: lock the users, replay the key's answer if it has one, decide, write,
 * and remember the answer.
 */
export function singleWrite<Answer extends object>(
  core: Core,
  { actor, userId, key, otherUserIds = [], limited }: WriteRequest,
  decide: (write: Write) => WriteDecision<Answer> | Promise<WriteDecision<Answer>>,
): Promise<Report<Answer>> {
  const { db, config, clock } = core;
  forbidOwnWallet(actor, userId);
  return db.transaction(
    async (tx) => {
      const allowance = limited && (await lockAllowance(tx, core, actor));
      const accounts = await lockAccounts(tx, [userId, ...otherUserIds]);
      // As with claims, a deleted user's own token gets nothing at all, not even a replay.
      if (actor.role === Role.User && accounts.get(userId)?.deleted) throw userDeleted();
      const first = key && (await recallAnswers<Answer>(tx, [key])).get(key);
      if (first instanceof RequestError) throw first;
      if (first) return { answer: first, replayed: true, userErrors: [] };

      const stamp = stampOf(actor, clock);
      const ledger = await openLedger(tx, config, accounts, stamp.at);
      const decision = await decide({ tx, ledger, accounts, stamp });
      if (Array.isArray(decision)) return refused(...decision);
      const excess = limited && allowance?.take(limited);
      if (excess) return refused(refusal('DAILY_LIMIT_EXCEEDED', excess, 'amount'));
      allowance?.record(tx, stamp);
      const answer = await decision();
      await ledger.write();
      if (key) await rememberAnswers(tx, [{ request: key, answer, stamp }]);
      return { answer, replayed: false, userErrors: [] };
    },
    { userId },
  );
}

/** The account that is to pay, unless it is barred from spending. A user never seen before has an empty one. */
export function payerOf(accounts: Map<string, Account>, userId: string): Account {
  const account = accounts.get(userId) ?? emptyAccount(userId);
  const barrier = barrierTo(account);
  if (barrier) throw barrier;
  return account;
}
