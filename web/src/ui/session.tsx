import { ApolloProvider } from '@apollo/client/react';
import { createContext, type ReactNode, use, useMemo, useState } from 'react';
import { type Api, connect } from '../api/connect';
import { rememberTokens } from '../sign-in';
import { SignInForm, type SignInPrompt } from './sign-in-form';

interface Session extends Api {
  signOut: (reason?: string) => void;
}

const SessionContext = createContext<Session | null>(null);

export function useSession(): Session {
  const session = use(SessionContext);
  if (!session) throw new Error('useSession needs a <SignedIn> above it.');
  return session;
}

/** A source of tokens that may change, as those of an identity provider do. */
export interface Credential {
  token: () => Promise<string>;
  /** `chosen` is true when the user signed out, and false when they were turned away. */
  end: (chosen: boolean) => void;
}

interface Props {
  initialToken: string | Credential | undefined;
  initialReason?: string;
  prompt: SignInPrompt;
  children: ReactNode;
}

/** Shows its children while there is a token. Each sign-in has a cache of its own. */
export function SignedIn({ initialToken, initialReason, prompt, children }: Props): ReactNode {
  const [{ token, reason }, setState] = useState<{ token?: string | Credential; reason?: string }>({
    token: initialToken,
    reason: initialReason,
  });
  const session = useMemo(
    () => (token ? openSession(token, (reason) => setState({ reason })) : null),
    [token],
  );

  function signIn(token: string): void {
    rememberTokens({ token });
    setState({ token });
  }

  if (!session) return <SignInForm prompt={prompt} reason={reason} onToken={signIn} />;
  return (
    <SessionContext value={session}>
      <ApolloProvider client={session.client}>{children}</ApolloProvider>
    </SessionContext>
  );
}

function openSession(token: string | Credential, onEnded: (reason?: string) => void): Session {
  const credential: Credential =
    typeof token === 'string'
      ? { token: () => Promise.resolve(token), end: () => rememberTokens({}) }
      : token;
  let ended = false;
  function signOut(reason?: string): void {
    // A refusal that arrives late must not end the next sign-in.
    if (ended) return;
    ended = true;
    credential.end(reason === undefined);
    onEnded(reason);
  }
  return { ...connect(credential.token, signOut), signOut };
}
