import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from '@mikro-orm/mysql';
import { unavailable } from '../domain/errors';
import type { Metrics } from '../runtime/metrics';
import { classifyFailure, type Failure, isReadOnly, RowHeld } from './failures';
import { waitFor } from './row-locks';
import type { Transaction } from './session';

const RETRIES = 3;
/** Waiting ends this long after the first try, so that with a statement's deadline the caller has an answer in 20 s. */
const PATIENCE_MS = 7_500;
const FIRST_QUEUE_MS = 100;

export type Work<Result> = (tx: Transaction) => Promise<Result>;

export interface TransactionSource {
  open(): Transaction;
  /** Makes the next transaction connect afresh. */
  reconnect(): void;
  /** Runs `task` in the turn of the row that it waited for last time, or else in the caller's own. */
  inTurn<Result>(heldUpBy: string | undefined, task: () => Promise<Result>): Promise<Result>;
}

/**
 * Runs `work` in a transaction, and again in a fresh one after a lost race, a deadlock, a locked row, a lost
 * connection or a switchover. A duplicate key counts as a lost race: every insert follows a look-up, which the next
 * try repeats.
 */
export async function runWithRetry<Result>(
  source: TransactionSource,
  work: Work<Result>,
  metrics: Metrics,
): Promise<[Result, Transaction]> {
  let giveUpAt: number | undefined;
  const patient = (): boolean => performance.now() < (giveUpAt ?? 0);
  let held: RowHeld | undefined;
  let queueMs = 0;

  async function keepTrying(): Promise<[Result, Transaction]> {
    giveUpAt ??= performance.now() + PATIENCE_MS;
    for (let attempt = 0; ; attempt++) {
      const tx = source.open();
      tx.queueMs = queueMs;
      try {
        if (held) await waitFor(tx, held);
        return [await runOnce(tx, work), tx];
      } catch (error) {
        const cause = isReadOnly(error) ? 'read_only' : classifyFailure(error);
        if (cause === 'read_only') source.reconnect();
        if (cause === 'version') metrics.versionConflicts.inc();
        if (error instanceof RowHeld || !cause) throw error;
        if (attempt === RETRIES || !isWorthRetrying(cause, tx, patient())) throw error;
        metrics.retries.inc({ cause });
        await backOff(attempt);
      }
    }
  }

  // Work that waits for another user's row gives up its own user's turn, or that user's claims would wait with it.
  for (let round = 0; ; round++) {
    try {
      return await source.inTurn(held?.id, keepTrying);
    } catch (error) {
      if (!(error instanceof RowHeld) || !patient()) throw error;
      metrics.retries.inc({ cause: 'row_held' });
      held = error;
      // Without its id, we cannot wait to see the row come free. It may be stuck, so the next try does not queue for
      // it.
      queueMs = held.id === undefined ? 0 : Math.max(FIRST_QUEUE_MS, queueMs * 4);
      if (held.id === undefined) await backOff(Math.min(round, RETRIES));
    }
  }
}

function backOff(attempt: number): Promise<void> {
  return sleep(10 * 2 ** attempt * (0.5 + Math.random()));
}

function isWorthRetrying(cause: Failure | 'read_only', tx: Transaction, patient: boolean): boolean {
  switch (cause) {
    case 'unreachable':
      return false;
    case 'lock_timeout':
      return tx.waits && patient;
    case 'disconnected':
    case 'read_only':
      return patient;
    default:
      return true;
  }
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
    await flush(tx);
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

/**
 * `em.flush()` wraps this call in an AsyncLocalStorage, to catch a flush within a flush. Before Node 24, using one even
 * once adds a hook to every later promise of the process, and GraphQL makes hundreds for each request. A transaction
 * flushes once and is then thrown away, so it needs neither that check nor the tidying up afterwards.
 */
function flush({ em }: Transaction): Promise<void> {
  return (em.getUnitOfWork() as unknown as { doCommit(): Promise<void> }).doCommit();
}
