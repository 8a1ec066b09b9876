const NAMES = ['token', 'serviceToken'] as const;

export type Tokens = Partial<Record<(typeof NAMES)[number], string>>;

export interface SignIn {
  tokens: Tokens;
  /** The tokens came with this page load, so whatever the page kept for the earlier ones is out of date. */
  fromLink: boolean;
}

/**
 * Takes the tokens from a link such as `/graphiql#token=JWT&serviceToken=JWT`, or else the ones that this page
 * last had in this browser tab. Call it once, first thing. Browsers never send a fragment to a server, and
 * sessionStorage ends with the tab, so a token reaches neither an access log nor the next visit.
 */
export function signIn(): SignIn {
  // A link that differs only in its fragment does not load the page again by itself.
  addEventListener('hashchange', () => {
    if (tokensInFragment()) location.reload();
  });

  const linked = tokensInFragment();
  if (!linked) return { tokens: parseTokens(tabStorage()?.getItem(storageKey()) ?? ''), fromLink: false };

  history.replaceState(history.state, '', location.pathname + location.search);
  rememberTokens(linked);
  return { tokens: linked, fromLink: true };
}

/** Replaces the tokens that `signIn` finds after a reload. */
export function rememberTokens(tokens: Tokens): void {
  tabStorage()?.setItem(storageKey(), new URLSearchParams(tokens).toString());
}

/** A browser that blocks third-party cookies refuses a framed page its storage. The token then lasts until a reload. */
function tabStorage(): Storage | undefined {
  try {
    return sessionStorage;
  } catch {
    return undefined;
  }
}

// One key a page, so that the console's admin token never signs in the inbox.
function storageKey(): string {
  return `claimbox:tokens:${location.pathname}`;
}

function tokensInFragment(): Tokens | undefined {
  const tokens = parseTokens(location.hash.slice(1));
  return Object.keys(tokens).length > 0 ? tokens : undefined;
}

function parseTokens(text: string): Tokens {
  const params = new URLSearchParams(text);
  const tokens: Tokens = {};
  for (const name of NAMES) {
    const value = params.get(name)?.trim();
    if (value) tokens[name] = value;
  }
  return tokens;
}
