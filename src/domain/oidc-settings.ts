/** What the console needs to sign an operator in. None of it is secret. */
export interface OidcSettings {
  issuer: string;
  clientId: string;
  scope: string;
  audience?: string;
}
