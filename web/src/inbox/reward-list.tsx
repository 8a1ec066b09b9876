import { type ReactNode, useEffect, useState } from 'react';
import { words } from '../language/words';
import { Empty } from '../ui/loaded';
import { ShowMore } from '../ui/show-more';
import { ClaimNotice } from './claim-notice';
import type { Inbox } from './operations';
import { RewardRow } from './reward-row';
import { MAX_SELECTED, useClaim } from './use-claim';
import { useNow } from './use-now';

interface Props {
  inbox: Inbox;
  fetchAfter: (cursor: string) => Promise<unknown>;
  refetch: () => Promise<unknown>;
}

/** A reward that is not yet open can be selected too: the server's clock decides, not this device's. */
export function RewardList({ inbox: { pending, claimableCount }, fetchAfter, refetch }: Props): ReactNode {
  const now = useNow();
  const [ticked, setTicked] = useState<string[]>([]);
  const { state, claim, dismiss } = useClaim(() => setTicked([]));
  const sending = state.step === 'sending';

  // A claim's payload changes each reward's status in the cache, which is all that it takes to leave this list.
  const rewards = pending.nodes.filter(({ status }) => status === 'PENDING');
  const ids = rewards.map(({ id }) => id);
  const selected = ids.filter((id) => ticked.includes(id));
  const full = selected.length === Math.min(ids.length, MAX_SELECTED);

  // No event marks the moment at which a reward opens, or at which claims have emptied the loaded page.
  const opened = rewards.some(
    (one) => !one.claimable && one.availableAt && Date.parse(one.availableAt) <= now,
  );
  const outdated = opened || (rewards.length === 0 && pending.pageInfo.hasNextPage);
  useEffect(() => {
    if (outdated) void refetch();
  }, [outdated, now, refetch]);

  return (
    <>
      <ClaimNotice state={state} onDismiss={dismiss} />
      <section className="card" aria-label={words.rewards.title} aria-busy={sending}>
        <header>
          <h2>
            {words.rewards.title}{' '}
            {claimableCount > 0 && (
              <span className="badge accent">{words.rewards.ready(claimableCount)}</span>
            )}
          </h2>
          {ids.length > 0 && (
            <button className="quiet" onClick={() => setTicked(full ? [] : ids.slice(0, MAX_SELECTED))}>
              {full ? words.rewards.selectNone : words.rewards.selectAll}
            </button>
          )}
        </header>
        {ids.length === 0 && !outdated && (
          <Empty title={words.rewards.emptyTitle}>{words.rewards.emptyText}</Empty>
        )}
        <ul className="rows">
          {rewards.map((reward) => {
            const isSelected = selected.includes(reward.id);
            return (
              <RewardRow
                key={reward.id}
                reward={reward}
                now={now}
                selected={isSelected}
                disabled={full && !isSelected}
                onToggle={() =>
                  setTicked(isSelected ? selected.filter((id) => id !== reward.id) : [...selected, reward.id])
                }
              />
            );
          })}
        </ul>
        <ShowMore pageInfo={pending.pageInfo} fetchAfter={fetchAfter} />
        {ids.length > 0 && (
          <footer className="claim-bar">
            <button disabled={sending || selected.length === 0} onClick={() => claim(selected)}>
              {words.rewards.claimSelected}
              {selected.length > 0 && ` (${selected.length})`}
            </button>
            <button className="primary" disabled={sending || claimableCount === 0} onClick={() => claim()}>
              {sending ? words.rewards.claiming : words.rewards.claimAll}
            </button>
          </footer>
        )}
      </section>
    </>
  );
}
