import './sign-in.css';
import type { ReactNode } from 'react';
import { Notice } from '../../ui/notice';
import { useAction } from '../../ui/use-action';
import type { Provider } from './provider';

export function ProviderButton({ provider }: { provider: Provider }): ReactNode {
  const { run, busy, failure } = useAction();
  return (
    <>
      {failure && <Notice tone="bad">{failure.message}</Notice>}
      <button
        type="button"
        className="primary"
        autoFocus
        aria-disabled={busy}
        onClick={() => run(() => provider.signIn())}
      >
        Use company sign-in
      </button>
      <p className="muted or">or</p>
    </>
  );
}
