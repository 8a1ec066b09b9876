import type { OidcSettings } from '../../../../src/domain/oidc-settings';
import { describeFailure } from '../../api/failure';
import { routeUrl } from '../../api/urls';
import { rememberTokens, signIn } from '../../sign-in';
import type { Credential } from '../../ui/session';
import type { Provider } from './provider';

export interface Start {
  provider?: Provider;
  /** A token that was pasted or linked, or a sign-in at the provider. */
  token?: string | Credential;
  /** Why signing in at the provider failed. */
  reason?: string;
}

/** Who is signed in as the console loads. The latest way in replaces the other. */
export async function start(): Promise<Start> {
  const { token } = signIn().tokens;
  const provider = await loadProvider();
  if (!provider) return { token };
  try {
    const returned = await provider.finishSignIn();
    if (returned) {
      rememberTokens({});
      return { provider, token: returned };
    }
    if (token) await provider.forget();
    return { provider, token: token ?? (await provider.resume()) };
  } catch (error) {
    return { provider, token: token ?? (await provider.resume()), reason: describeFailure(error).message };
  }
}

/** The library is fetched only where a provider is configured. If the server is not answering, a token can still be pasted. */
async function loadProvider(): Promise<Provider | undefined> {
  try {
    const { oidc } = (await (await fetch(routeUrl('console/oidc'))).json()) as { oidc: OidcSettings | null };
    return oidc ? new (await import('./provider')).Provider(oidc) : undefined;
  } catch {
    return undefined;
  }
}
