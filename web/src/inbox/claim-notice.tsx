import { type ReactNode, useEffect, useRef } from 'react';
import type { SchemaType } from '../api/graphql';
import { formatAmount, formatCount } from '../format/amounts';
import { rewardName } from '../format/names';
import { Notice } from '../ui/notice';
import type { ClaimResult } from './operations';
import type { ClaimState } from './use-claim';

const REASONS: Record<Exclude<SchemaType<'ClaimOutcome'>, 'CLAIMED'>, string> = {
  ALREADY_CLAIMED: 'You had already claimed it.',
  EXPIRED: 'It has expired.',
  CANCELLED: 'It was withdrawn.',
  NOT_YET_AVAILABLE: 'It is not available yet, and stays in your inbox.',
  NOT_FOUND: 'It is not in your inbox.',
  BALANCE_LIMIT: 'Your wallet is full. Spend some first.',
  CONFLICT: 'It was busy. Claim it again.',
  ABORTED: 'Another reward could not be claimed.',
};

const TONES = { SUCCESS: 'good', PARTIAL: 'warn', FAILED: 'bad' } as const;

export function ClaimNotice({ state, onDismiss }: { state: ClaimState; onDismiss: () => void }): ReactNode {
  const frame = useRef<HTMLElement>(null);
  // The button that was pressed may be gone, and on a phone the notice may be out of view.
  useEffect(() => frame.current?.focus(), [state]);

  if (state.step === 'idle' || state.step === 'sending') return null;
  const dismiss = (
    <button className="quiet" aria-label="Dismiss" onClick={onDismiss}>
      ✕
    </button>
  );
  return (
    <section ref={frame} tabIndex={-1} aria-label="Claim result">
      {state.step === 'answered' ? (
        <Notice tone={TONES[state.result.status]} action={dismiss}>
          <Outcomes result={state.result} />
        </Notice>
      ) : state.failure.transient ? (
        <Notice tone="bad" action={<button onClick={state.retry}>Try again</button>}>
          <h2>Your claim is not confirmed</h2>
          <p>{state.failure.message} Trying again is safe: a reward is only ever paid once.</p>
        </Notice>
      ) : (
        <Notice tone="bad" action={dismiss}>
          <h2>Nothing was claimed</h2>
          <p>{state.failure.message}</p>
        </Notice>
      )}
    </section>
  );
}

function Outcomes({ result: { claim, claimedCount, items, remainder } }: { result: ClaimResult }): ReactNode {
  // One entry for each currency. `totalAmount` is simpler where there is only one.
  const credited = claim?.entries.map(({ amount, currency }) => formatAmount(amount, currency)).join(' and ');
  if (items.length === 0) return <h2>There was nothing left to claim</h2>;
  return (
    <>
      <h2>{credited ? `${credited} added to your balance` : 'Nothing was claimed'}</h2>
      <p>
        Claimed {claimedCount} of {formatCount(items.length, 'reward')}.
        {remainder && ' The rest are being claimed in the background.'}
      </p>
      <ul className="reasons">
        {items.map(
          ({ rewardId, outcome, reward }) =>
            outcome !== 'CLAIMED' && (
              <li key={rewardId}>
                <bdi>{reward ? rewardName(reward) : 'Unknown reward'}</bdi> <span>{REASONS[outcome]}</span>
              </li>
            ),
        )}
      </ul>
    </>
  );
}
