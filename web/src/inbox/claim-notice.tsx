import { type ReactNode, useEffect, useRef } from 'react';
import { rewardName } from '../format/names';
import { words } from '../language/words';
import { Notice } from '../ui/notice';
import type { ClaimResult } from './operations';
import type { ClaimState } from './use-claim';

const TONES = { SUCCESS: 'good', PARTIAL: 'warn', FAILED: 'bad' } as const;

export function ClaimNotice({ state, onDismiss }: { state: ClaimState; onDismiss: () => void }): ReactNode {
  const frame = useRef<HTMLElement>(null);
  // The button that was pressed may be gone, and on a phone the notice may be out of view.
  useEffect(() => frame.current?.focus(), [state]);

  if (state.step === 'idle' || state.step === 'sending') return null;
  const dismiss = (
    <button className="quiet" aria-label={words.dismiss} onClick={onDismiss}>
      ✕
    </button>
  );
  return (
    <section ref={frame} tabIndex={-1} aria-label={words.claim.title}>
      {state.step === 'answered' ? (
        <Notice tone={TONES[state.result.status]} action={dismiss}>
          <Outcomes result={state.result} />
        </Notice>
      ) : state.failure.transient ? (
        <Notice tone="bad" action={<button onClick={state.retry}>{words.tryAgain}</button>}>
          <h2>{words.claim.unconfirmed}</h2>
          <p>
            {state.failure.message} {words.claim.retryIsSafe}
          </p>
        </Notice>
      ) : (
        <Notice tone="bad" action={dismiss}>
          <h2>{words.claim.nothingClaimed}</h2>
          <p>{state.failure.message}</p>
        </Notice>
      )}
    </section>
  );
}

function Outcomes({ result: { claim, claimedCount, items, remainder } }: { result: ClaimResult }): ReactNode {
  // One entry for each currency. `totalAmount` is simpler where there is only one.
  const credits = claim?.entries.filter(({ amount }) => amount > 0) ?? [];
  if (items.length === 0) return <h2>{words.claim.nothingLeft}</h2>;
  return (
    <>
      <h2>{credits.length > 0 ? words.claim.credited(credits) : words.claim.nothingClaimed}</h2>
      <p>
        {words.claim.counted(claimedCount, items.length)}
        {remainder && ` ${words.claim.remainder}`}
      </p>
      <ul className="reasons">
        {items.map(
          ({ rewardId, outcome, reward }) =>
            outcome !== 'CLAIMED' && (
              <li key={rewardId}>
                <bdi>{reward ? rewardName(reward) : words.claim.unknownReward}</bdi>{' '}
                <span>{words.claim.reasons[outcome]}</span>
              </li>
            ),
        )}
      </ul>
    </>
  );
}
