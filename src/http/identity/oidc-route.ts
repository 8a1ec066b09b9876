import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config/config';
import type { OidcSettings } from '../../domain/oidc-settings';

/** Tells the console where operators sign in: null, unless a provider is configured. The browser does the rest. */
export function serveOidcSettings(server: FastifyInstance, config: Config): void {
  const {
    OIDC_ISSUER: issuer,
    OIDC_CLIENT_ID: clientId,
    OIDC_SCOPE: scope,
    OIDC_AUDIENCE: audience,
  } = config;
  const oidc: OidcSettings | null = issuer && clientId ? { issuer, clientId, scope, audience } : null;
  server.get('/console/oidc', (_request, reply) => reply.header('cache-control', 'no-cache').send({ oidc }));
}

/** Where the console fetches the provider's metadata and tokens, for its content security policy. */
export function oidcOrigins({ OIDC_ISSUER, OIDC_TOKEN_ORIGIN }: Config): string[] {
  return [OIDC_ISSUER, OIDC_TOKEN_ORIGIN].flatMap((url) => (url ? new URL(url).origin : []));
}
