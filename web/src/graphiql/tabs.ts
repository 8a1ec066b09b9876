import type { GraphiQLProps } from 'graphiql';
import type { Tokens } from '../sign-in';
import { type Example, EXAMPLES } from './examples';

const TOKEN_COMMANDS: Record<Example['role'], string> = {
  user: 'claimbox token --user ID',
  service: 'claimbox token --role service',
};

/** Where GraphiQL keeps tabs, history and favourites: lists of requests, each with its own headers. */
const REQUEST_KEYS = ['graphiql:tabState', 'graphiql:queries', 'graphiql:favorites'];

/** The text of the headers editor. */
export function headersFor(role: Example['role'], tokens: Tokens): string {
  const token = role === 'service' ? (tokens.serviceToken ?? tokens.token) : tokens.token;
  if (token) return JSON.stringify({ Authorization: `Bearer ${token}` }, null, 2);

  // Commented out, because a placeholder sent as a token would be refused, even for introspection.
  return `{
  // Get a token: ${TOKEN_COMMANDS[role]}
  // Paste it below, and remove that line's slashes.
  // "Authorization": "Bearer PASTE_TOKEN_HERE"
}`;
}

export function exampleTabs(tokens: Tokens): GraphiQLProps['defaultTabs'] {
  return EXAMPLES.map(({ query, variables, role }) => ({
    query,
    variables: variables ? JSON.stringify(variables, null, 2) : null,
    headers: headersFor(role, tokens),
  }));
}

/** Gives every stored request the new tokens, and keeps the operations and variables that the user wrote. */
export function replaceStoredHeaders(storage: Storage, tokens: Tokens): void {
  const withNewHeaders = (_key: string, value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || !('query' in value)) return value;
    const name = 'title' in value ? value.title : 'operationName' in value && value.operationName;
    const role = EXAMPLES.find((example) => example.name === name)?.role ?? 'user';
    return { ...value, headers: headersFor(role, tokens) };
  };

  for (const key of REQUEST_KEYS) {
    const stored = storage.getItem(key);
    if (stored) storage.setItem(key, JSON.stringify(JSON.parse(stored, withNewHeaders)));
  }
}

/**
 * GraphiQL keeps a second copy of the open tab, holding only the editors that were changed. When the two
 * copies differ it opens that one as an extra tab, without its variables or with an earlier token.
 */
export function dropOpenTabCopy(storage: Storage): void {
  for (const editor of ['query', 'variables', 'headers']) storage.removeItem(`graphiql:${editor}`);
}
