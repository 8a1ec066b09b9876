import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from '@mikro-orm/mysql';
import { unavailable } from '../domain/errors';
import type { Metrics } from '../runtime/metrics';
import { classifyFailure, type Failure } from './failures';
import type { Transaction } from './session';

const RETRIES = 3;

export type Work<Result> = (tx: Transaction) => Promise<Result>;

/**
 * Runs `work` in a transaction, and again in a fresh one after a lost race, a deadlock, a lock time-out or a lost
 * connection. A duplicate key counts as a lost race: every insert follows a look-up, which the next try repeats.
 */
export async function runWithRetry<Result>(
  open: () => Transaction,
  work: Work<Result>,
  metrics: Metrics,
): Promise<[Result, Transaction]> {
  for (let attempt = 0; ; attempt++) {
    const tx = open();
    try {
      return [await runOnce(tx, work), tx];
    } catch (error) {
      const failure = classifyFailure(error);
      if (failure === 'version') metrics.versionConflicts.inc();
      if (!failure || attempt === RETRIES || !isWorthRetrying(failure, tx)) throw error;
      metrics.retries.inc({ cause: failure });
      await sleep(10 * 2 ** attempt * (0.5 + Math.random()));
    }
  }
}

function isWorthRetrying(failure: Failure, tx: Transaction): boolean {
  return failure === 'lock_timeout' ? tx.waits : failure !== 'unreachable';
}

async function runOnce<Result>(tx: Transaction, work: Work<Result>): Promise<Result> {
  const connection = tx.em.getConnection('write');
  await tx.em.begin();
  const context = tx.em.getTransactionContext<Knex.Transaction>() as Knex.Transaction;
  // Knex hands out a transaction even when BEGIN has failed, and keeps the error in this promise.
  if (context.isCompleted()) await context.executionPromise;
  let result: Result;
  try {
    result = await work(tx);
    await tx.em.flush();
  } catch (error) {
    // If the rollback fails the connection is gone, and the server has rolled back by itself.
    await connection.rollback(context).catch(() => undefined);
    throw error;
  }
  try {
    await connection.commit(context);
  } catch (error) {
    // Only a deadlock proves that nothing was committed. Running the work again after any other failure could
    // repeat it, or report as refused what has just been done.
    if (classifyFailure(error) === 'deadlock') throw error;
    throw unavailable(
      'The database did not confirm the commit, so the request may have been applied. Send it again with the same idempotency key or reference; if it has none, check first.',
      error,
    );
  }
  return result;
}
