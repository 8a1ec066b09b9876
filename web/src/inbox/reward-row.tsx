import type { ReactNode } from 'react';
import { formatChange } from '../format/amounts';
import { rewardName } from '../format/names';
import { DAY, formatSpan } from '../format/times';
import { words } from '../language/words';
import type { Reward } from './operations';

interface Props {
  reward: Reward;
  now: number;
  selected: boolean;
  disabled: boolean;
  onToggle: () => void;
}

export function RewardRow({ reward, now, selected, disabled, onToggle }: Props): ReactNode {
  return (
    <li>
      <label className={reward.claimable ? 'row reward' : 'row reward waiting'}>
        <input type="checkbox" checked={selected} disabled={disabled} onChange={onToggle} />
        <span className="what">
          <bdi>{rewardName(reward)}</bdi>
          <TimeLeft reward={reward} now={now} />
        </span>
        <span className="figure">
          <b>{formatChange(reward.amount)}</b> <small>{words.unit(reward.currency)}</small>
        </span>
      </label>
    </li>
  );
}

function TimeLeft({ reward, now }: Pick<Props, 'reward' | 'now'>): ReactNode {
  const { claimable, availableAt, expiresAt } = reward;
  if (!claimable && availableAt)
    return <small>{words.rewards.opensIn(formatSpan(Date.parse(availableAt) - now))}</small>;
  if (!expiresAt) return <small>{words.rewards.neverExpires}</small>;
  const left = Date.parse(expiresAt) - now;
  return (
    <small className={left < DAY ? 'urgent' : undefined}>{words.rewards.expiresIn(formatSpan(left))}</small>
  );
}
