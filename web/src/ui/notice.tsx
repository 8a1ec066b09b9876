import type { ReactNode } from 'react';
import { describeFailure } from '../api/failure';
import { words } from '../language/words';

export type Tone = 'good' | 'warn' | 'bad' | 'accent' | 'plain';

interface Props {
  tone: Tone;
  action?: ReactNode;
  children: ReactNode;
}

export function Notice({ tone, action, children }: Props): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <div>{children}</div>
      {action}
    </div>
  );
}

export function FailureNotice({ error, onRetry }: { error: unknown; onRetry: () => void }): ReactNode {
  return (
    <Notice tone="bad" action={<button onClick={onRetry}>{words.tryAgain}</button>}>
      {describeFailure(error).message}
    </Notice>
  );
}
