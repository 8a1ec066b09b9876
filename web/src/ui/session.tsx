import { ApolloProvider } from '@apollo/client/react';
import { createContext, type ReactNode, use, useCallback, useMemo, useState } from 'react';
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

interface Props {
  initialToken: string | undefined;
  prompt: SignInPrompt;
  children: ReactNode;
}

/** Shows its children while there is a token. Each token has a cache of its own. */
export function SignedIn({ initialToken, prompt, children }: Props): ReactNode {
  const [{ token, reason }, setState] = useState<{ token?: string; reason?: string }>({
    token: initialToken,
  });

  const signOut = useCallback((reason?: string) => {
    rememberTokens({});
    setState({ reason });
  }, []);
  const session = useMemo(() => (token ? { ...connect(token, signOut), signOut } : null), [token, signOut]);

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
