import { hash } from 'node:crypto';
import type { Transaction } from '../db/session';
import type { Stamp } from '../entities/audited';
import { badInput, RequestError } from '../domain/errors';
import { findAnswers, insertAnswers } from '../repositories/idempotency.repository';
import { check, filledTextProblem, MAX_LENGTH } from './input-rules';

/** A key, the user it belongs to, and the request that it was sent with. */
export interface KeyedRequest {
  userId: string;
  idempotencyKey: string;
  requestHash: string;
}

/**
 * The console makes a refund's key from the spend, so that a row that is out of date cannot refund again. The user can
 * work that key out, and would block the refund by using it on a claim or an order.
 */
const CONSOLE_REFUND_KEY = /^console:refund:[\da-f-]{36}:\d+$/;

/**
 * `request` is the operation's name followed by everything that decides its effect. Hashes are stored for ever, so
 * an operation must keep describing the same request in the same way.
 */
export function keyedRequest(userId: string, idempotencyKey: string, request: unknown[]): KeyedRequest {
  check('idempotencyKey', filledTextProblem(idempotencyKey, MAX_LENGTH.key));
  if (request[0] !== 'refundSpend' && CONSOLE_REFUND_KEY.test(idempotencyKey)) {
    throw badInput('idempotencyKey', "must not have the form that is kept for the console's refunds");
  }
  return { userId, idempotencyKey, requestHash: hash('sha256', JSON.stringify(request), 'base64url') };
}

/**
 * For each key that has been used: its first answer, or the error to give if that was to another request.
 * Call it with the users locked, so that a twin request has either committed or not begun.
 */
export async function recallAnswers<Answer>(
  tx: Transaction,
  requests: KeyedRequest[],
): Promise<Map<KeyedRequest, Answer | RequestError>> {
  const stored = await findAnswers(
    tx,
    requests.map((request) => [request.userId, request.idempotencyKey]),
  );
  const recalled = new Map<KeyedRequest, Answer | RequestError>();
  for (const request of requests) {
    const first = stored.find(
      (row) => row.userId === request.userId && row.idempotencyKey === request.idempotencyKey,
    );
    if (!first) continue;
    recalled.set(
      request,
      first.requestHash === request.requestHash ? (JSON.parse(first.answer) as Answer) : keyReused(),
    );
  }
  return recalled;
}

/** Call it in the transaction that the keys guard, and only for requests that changed something. */
export function rememberAnswers(
  tx: Transaction,
  answers: { request: KeyedRequest; answer: object; stamp: Stamp }[],
): Promise<void> {
  return insertAnswers(
    tx,
    answers.map(({ request, answer, stamp }) => ({ ...request, answer: JSON.stringify(answer), stamp })),
  );
}

function keyReused(): RequestError {
  return new RequestError(
    'IDEMPOTENCY_KEY_REUSED',
    'This idempotencyKey has been used for a different request. Use a new key for each new request.',
  );
}
