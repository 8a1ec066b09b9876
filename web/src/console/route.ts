import { useSyncExternalStore } from 'react';

export interface Route {
  view: string;
  /** The id of the user that the users view shows. */
  user?: string;
  /** What the users view looks for. */
  search?: string;
}

/** Routes live in the fragment, so that a user's email address reaches no access log. */
export function linkTo(route: Route): string {
  return `#${new URLSearchParams(Object.entries(route).filter(([, value]) => value !== undefined))}`;
}

export function useRoute(): Route {
  const params = new URLSearchParams(useSyncExternalStore(subscribe, () => location.hash.slice(1)));
  return {
    view: params.get('view') ?? '',
    user: params.get('user') || undefined,
    search: params.get('search') || undefined,
  };
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}
