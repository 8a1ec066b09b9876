import type { Transaction } from '../db/session';
import { type Audited, auditColumns, type Stamp } from '../entities/audited';
import type { IdempotencyKey } from '../entities/idempotency-key.entity';

export type StoredAnswer = Pick<IdempotencyKey, Exclude<keyof IdempotencyKey, keyof Audited | symbol>>;

/** Looks up pairs of user id and key. */
export async function findAnswers(tx: Transaction, pairs: [string, string][]): Promise<StoredAnswer[]> {
  if (pairs.length === 0) return [];
  return tx.select<StoredAnswer>(
    `select user_id as userId, idempotency_key as idempotencyKey, request_hash as requestHash, answer
     from idempotency_keys where ${tx.dialect.pairIn('user_id', 'idempotency_key')}`,
    [pairs],
  );
}

export function insertAnswers(tx: Transaction, answers: (StoredAnswer & { stamp: Stamp })[]): Promise<void> {
  return tx.insert(
    'idempotency_keys',
    answers.map(({ userId, idempotencyKey, requestHash, answer, stamp }) => ({
      user_id: userId,
      idempotency_key: idempotencyKey,
      request_hash: requestHash,
      answer,
      ...auditColumns(stamp),
    })),
  );
}
