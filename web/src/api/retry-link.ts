import { ApolloLink, CombinedGraphQLErrors } from '@apollo/client';
import { OperationTypeNode } from 'graphql';
import { defer, retry, tap, throwError, timeout, timer } from 'rxjs';
import { describeFailure } from './failure';

const RETRIES = 3;
const FIRST_WAIT_MS = 400;
const LONGEST_WAIT_MS = 5000;
const ANSWER_WITHIN_MS = 20_000;

/** The `context` of a mutation that is safe to send twice, because it carries an idempotency key or a reference. */
export const IDEMPOTENT = { idempotent: true };

/** Sends a query or an idempotent mutation again after a transient failure, with the very same variables. */
export const retryLink = new ApolloLink((operation, forward) => {
  const repeatable =
    operation.operationType === OperationTypeNode.QUERY || operation.getContext().idempotent === true;

  return defer(() => forward(operation)).pipe(
    timeout(ANSWER_WITHIN_MS),
    // UNAVAILABLE can come with HTTP 200, which a link sees as a result like any other.
    tap((result) => {
      if (result.errors?.length) throw new CombinedGraphQLErrors(result);
    }),
    retry({
      count: repeatable ? RETRIES : 0,
      delay(error: unknown, attempt) {
        const { transient, retryAfterMs } = describeFailure(error);
        const wait = retryAfterMs ?? FIRST_WAIT_MS * 2 ** (attempt - 1) * (0.5 + Math.random());
        return transient && wait <= LONGEST_WAIT_MS ? timer(wait) : throwError(() => error);
      },
    }),
  );
});
