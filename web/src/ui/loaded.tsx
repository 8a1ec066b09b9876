import type { ReactNode } from 'react';
import { words } from '../language/words';
import { FailureNotice } from './notice';

interface Props<Data> {
  query: { data: Data | undefined; error?: unknown; loading: boolean; refetch: () => Promise<unknown> };
  children: (data: Data) => ReactNode;
}

/** A query's loading and error states. What was loaded before stays in view if a refetch fails. */
export function Loaded<Data>({ query, children }: Props<Data>): ReactNode {
  const { data, error, loading, refetch } = query;
  return (
    <>
      {error != null && !loading && <FailureNotice error={error} onRetry={() => void refetch()} />}
      {data !== undefined && children(data)}
      {data === undefined && loading && (
        <div className="loading" role="progressbar" aria-label={words.loading}>
          <i />
          <i />
          <i />
        </div>
      )}
    </>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children && <p className="muted">{children}</p>}
    </div>
  );
}
