import { useSyncExternalStore } from 'react';

export interface Route {
  view: string;
  /** The id or email address that the users view shows. */
  user?: string;
}

/** Routes live in the fragment, so that a user's email address reaches no access log. */
export function linkTo({ view, user }: Route): string {
  return `#${new URLSearchParams(user === undefined ? { view } : { view, user })}`;
}

export function useRoute(): Route {
  const params = new URLSearchParams(useSyncExternalStore(subscribe, () => location.hash.slice(1)));
  return { view: params.get('view') ?? '', user: params.get('user') ?? undefined };
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}
