import type { ReactNode } from 'react';
import { words } from '../language/words';
import { useAction } from './use-action';

interface Props {
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
  fetchAfter: (cursor: string) => Promise<unknown>;
}

export function ShowMore({ pageInfo: { hasNextPage, endCursor }, fetchAfter }: Props): ReactNode {
  const { run, busy, failure } = useAction();
  if (!hasNextPage || endCursor === null) return null;
  return (
    <div className="show-more">
      {failure && <span role="alert">{failure.message}</span>}
      <button className="quiet" aria-disabled={busy} onClick={() => run(() => fetchAfter(endCursor))}>
        {busy ? words.loading : words.showMore}
      </button>
    </div>
  );
}
