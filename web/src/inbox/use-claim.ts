import { useApolloClient } from '@apollo/client/react';
import { useRef, useState } from 'react';
import { describeFailure, type Failure } from '../api/failure';
import { newIdempotencyKey } from '../api/idempotency-key';
import { IDEMPOTENT } from '../api/retry-link';
import { ClaimAll, type ClaimResult, ClaimSelected } from './operations';

/** The most ids that `claimRewards` takes. */
export const MAX_SELECTED = 100;

interface ClaimRequest {
  /** Absent to claim everything. */
  rewardIds?: string[];
  idempotencyKey: string;
}

export type ClaimState =
  | { step: 'idle' }
  | { step: 'sending' }
  | { step: 'answered'; result: ClaimResult }
  | { step: 'failed'; failure: Failure; retry: () => void };

export interface Claiming {
  state: ClaimState;
  /** With no ids, it claims everything. */
  claim: (rewardIds?: string[]) => void;
  dismiss: () => void;
}

/**
 * One press of a button is one request with one key. Every retry, by the link or by the user, sends that request
 * unchanged. If the first try was paid and only its answer was lost, the retry gets that answer; under a new key it
 * would report that nothing was credited.
 */
export function useClaim(onAnswer: () => void): Claiming {
  const client = useApolloClient();
  const [state, setState] = useState<ClaimState>({ step: 'idle' });
  // State alone would let through a second press that comes before the next render.
  const sending = useRef(false);

  async function send(request: ClaimRequest): Promise<void> {
    if (sending.current) return;
    sending.current = true;
    setState({ step: 'sending' });
    const { rewardIds, idempotencyKey } = request;
    try {
      const { data } = await (rewardIds
        ? client.mutate({
            mutation: ClaimSelected,
            variables: { rewardIds, idempotencyKey },
            context: IDEMPOTENT,
          })
        : client.mutate({ mutation: ClaimAll, variables: { idempotencyKey }, context: IDEMPOTENT }));
      if (!data?.result) throw new Error('The answer has neither a payload nor an error.');
      setState({ step: 'answered', result: data.result });
      onAnswer();
    } catch (error) {
      setState({ step: 'failed', failure: describeFailure(error), retry: () => void send(request) });
    } finally {
      sending.current = false;
    }
  }

  return {
    state,
    claim: (rewardIds) => void send({ rewardIds, idempotencyKey: newIdempotencyKey() }),
    dismiss: () => setState({ step: 'idle' }),
  };
}
