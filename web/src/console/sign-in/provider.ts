import { ErrorResponse, type User, UserManager, WebStorageStateStore } from 'oidc-client-ts';
import type { OidcSettings } from '../../../../src/domain/oidc-settings';
import { Refusal } from '../../api/failure';
import { routeUrl } from '../../api/urls';
import type { Credential } from '../../ui/session';

/** A token with less than this to live is renewed before it is sent. */
const RENEW_WITHIN_SECONDS = 30;

/** Set when the provider may still know the last account, and would sign it in again without asking. */
const ASK_AGAIN = 'claimbox:oidc:ask-again';

/** The company's OIDC provider, by the code flow with PKCE. All that it keeps ends with the browser tab. */
export class Provider {
  private readonly oidc: UserManager;

  constructor({ issuer, clientId, scope, audience }: OidcSettings) {
    this.oidc = new UserManager({
      authority: issuer,
      client_id: clientId,
      scope,
      extraQueryParams: audience ? { audience } : {},
      redirect_uri: routeUrl('console'),
      post_logout_redirect_uri: routeUrl('console'),
      stateStore: new WebStorageStateStore({ store: sessionStorage }),
      // Tokens are renewed on use and not by a timer, so an unattended console lets the provider's session time out.
      automaticSilentRenew: false,
      requestTimeoutInSeconds: 10,
    });
  }

  /** Leaves for the provider, which sends the browser back to the console. */
  async signIn(): Promise<void> {
    const prompt = sessionStorage.getItem(ASK_AGAIN) ? 'login' : undefined;
    await this.oidc.signinRedirect({ state: location.hash, prompt }).catch(explain);
  }

  /** Finishes the sign-in that this page load came back from, if any, and returns to the screen that it began on. */
  async finishSignIn(): Promise<Credential | undefined> {
    const answer = new URL(location.href);
    if (!answer.searchParams.has('state')) return undefined;
    history.replaceState(null, '', location.pathname);
    const user = await this.oidc.signinRedirectCallback(answer.href).catch(explain);
    history.replaceState(null, '', location.pathname + String(user.state));
    sessionStorage.removeItem(ASK_AGAIN);
    return this.credentialOf(user);
  }

  /** The sign-in that this tab had before it was reloaded. */
  async resume(): Promise<Credential | undefined> {
    const user = await this.oidc.getUser();
    return user ? this.credentialOf(user) : undefined;
  }

  forget(): Promise<void> {
    return this.oidc.removeUser();
  }

  private credentialOf(first: User): Credential {
    let user = first;
    let ended = false;
    // Requests share one renewal, because a provider may accept each refresh token only once.
    let renewal: Promise<void> | undefined;

    const renew = async (): Promise<void> => {
      try {
        user = (await this.oidc.signinSilent()) ?? user;
      } catch (error) {
        // When the provider's session is over, the old token is sent, and the API's refusal signs the operator out.
        const over = error instanceof ErrorResponse && error.error === 'invalid_grant';
        if (user.expired && !over) explain(error);
      } finally {
        renewal = undefined;
        if (ended) await this.forget();
      }
    };

    return {
      token: async () => {
        const due = (user.expires_in ?? Infinity) < RENEW_WITHIN_SECONDS;
        if (due && user.refresh_token && !ended) await (renewal ??= renew());
        return user.access_token;
      },
      end: (chosen) => {
        ended = true;
        if (chosen || !user.expired) sessionStorage.setItem(ASK_AGAIN, 'true');
        void this.forget();
        // Not every provider has a sign-out page. ASK_AGAIN covers those that have none.
        if (chosen) this.oidc.signoutRedirect({ id_token_hint: user.id_token }).catch(() => undefined);
      },
    };
  }
}

function explain(error: unknown): never {
  if (error instanceof ErrorResponse) {
    throw new Refusal(`Your company's sign-in refused: ${error.error_description ?? error.error}`);
  }
  // A fetch that fails says no more than TypeError.
  if (error instanceof TypeError) throw new Refusal("Your company's sign-in could not be reached.");
  throw new Refusal(`The sign-in could not be completed: ${(error as Error).message}`);
}
