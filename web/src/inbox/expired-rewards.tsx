import type { ReactNode } from 'react';
import { formatNumber } from '../format/amounts';
import { rewardName } from '../format/names';
import { formatTime } from '../format/times';
import { words } from '../language/words';
import type { Reward } from './operations';

export function ExpiredRewards({ rewards }: { rewards: Reward[] }): ReactNode {
  if (rewards.length === 0) return null;
  return (
    <section className="card" aria-label={words.missed.title}>
      <header>
        <h2>{words.missed.title}</h2>
      </header>
      <ul className="rows muted">
        {rewards.map((reward) => (
          <li key={reward.id} className="row">
            <span className="what">
              <bdi>{rewardName(reward)}</bdi>
              {reward.expiresAt && <small>{words.missed.expiredAt(formatTime(reward.expiresAt))}</small>}
            </span>
            <span className="figure">
              <s>{formatNumber(reward.amount)}</s> <small>{words.unit(reward.currency)}</small>
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}
