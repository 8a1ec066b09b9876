import { randomUUID } from 'node:crypto';
import type { Json } from '../support/client';
import { ADMIN } from './keycloak';

export const PASSWORD = 'a-password';

const KEYCLOAK = process.env.TEST_KEYCLOAK_URL;

export function mapper(protocolMapper: string, config: Record<string, string>) {
  const settings = { 'access.token.claim': 'true', ...config };
  return { name: randomUUID(), protocol: 'openid-connect', protocolMapper, config: settings };
}

export const audience = (name: string) =>
  mapper('oidc-audience-mapper', { 'included.custom.audience': name });

export function person(username: string, more: object = {}) {
  const profile = { email: `${username}@example.com`, firstName: username, lastName: 'Test' };
  const credentials = [{ type: 'password', value: PASSWORD }];
  return { id: randomUUID(), username, enabled: true, ...profile, credentials, ...more };
}

/** A realm of the test's own, with Claimbox's three roles. */
export class Realm {
  readonly name = `test-${randomUUID()}`;
  readonly issuer = `${KEYCLOAK}/realms/${this.name}`;

  /** What the manual says to set. */
  readonly settings = {
    JWKS_URL: `${this.issuer}/protocol/openid-connect/certs`,
    JWT_ISSUER: this.issuer,
    JWT_AUDIENCE: 'claimbox',
    JWT_ROLES_CLAIM: 'realm_access.roles',
  };

  async create({ roles, ...contents }: { roles?: object; [name: string]: unknown }) {
    const realm = ['support', 'service', 'admin'].map((role) => ({ name: `claimbox:${role}` }));
    await administer('POST', '', {
      realm: this.name,
      enabled: true,
      roles: { realm, ...roles },
      ...contents,
    });
  }

  remove() {
    return this.administer('DELETE', '');
  }

  administer(method: string, path: string, body?: object) {
    return administer(method, `/${this.name}${path}`, body);
  }

  tokens(form: Record<string, string>) {
    return requestTokens(this.issuer, form);
  }

  async tokenOf(username: string, client_id: string): Promise<string> {
    return (await this.tokens({ grant_type: 'password', client_id, username, password: PASSWORD }))
      .access_token;
  }
}

async function administer(method: string, path: string, body?: object) {
  const { access_token } = await requestTokens(`${KEYCLOAK}/realms/master`, {
    grant_type: 'password',
    client_id: 'admin-cli',
    ...ADMIN,
  });
  return call(`${KEYCLOAK}/admin/realms${path}`, {
    method,
    headers: { authorization: `Bearer ${access_token}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
}

function requestTokens(issuer: string, form: Record<string, string>) {
  return call(`${issuer}/protocol/openid-connect/token`, { method: 'POST', body: new URLSearchParams(form) });
}

async function call(url: string, request: RequestInit): Promise<Json> {
  const response = await fetch(url, request);
  const text = await response.text();
  if (!response.ok) throw new Error(`Keycloak answered ${response.status} to ${url}: ${text}`);
  return text && JSON.parse(text);
}
