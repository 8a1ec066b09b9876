import { loadConfig } from '../../src/config/config';

// Only the settings are read here. No server is started, so none of these addresses is ever fetched.
const FIREBASE = 'https://www.googleapis.com/service_accounts/v1/jwk/securetoken@system.gserviceaccount.com';
const ENTRA = 'https://login.microsoftonline.com/a-tenant/discovery/v2.0/keys';
const GOOGLE = 'https://www.googleapis.com/oauth2/v3/certs';

describe('a key set that a provider shares among its customers', () => {
  it.each([
    [FIREBASE, {}, 'Firebase', 'JWT_ISSUER or JWT_AUDIENCE'],
    [FIREBASE.replace('@', '%40'), {}, 'Firebase', 'JWT_ISSUER or JWT_AUDIENCE'],
    [
      FIREBASE.replace('service_accounts/v1', 'robot/v1/metadata'),
      {},
      'Firebase',
      'JWT_ISSUER or JWT_AUDIENCE',
    ],
    ['https://WWW.GoogleApis.com.:443/oauth2/v3/certs?x', {}, 'Google', 'JWT_AUDIENCE'],
    [GOOGLE, { JWT_ISSUER: 'https://accounts.google.com' }, 'Google', 'JWT_AUDIENCE'],
    [ENTRA, { JWT_AUDIENCE: 'claimbox' }, 'Microsoft Entra', 'JWT_ISSUER'],
    ['https://login.windows.net/common/discovery/keys', {}, 'Microsoft Entra', 'JWT_ISSUER'],
    ['https://appleid.apple.com/auth/keys', {}, 'Apple', 'JWT_AUDIENCE'],
    ['https://kauth.kakao.com/.well-known/jwks.json', {}, 'Kakao', 'JWT_AUDIENCE'],
  ])('is refused at %s with %j', (JWKS_URL, pins, provider, wanted) => {
    expect(() => loadConfig({ JWKS_URL, ...pins })).toThrow(
      new RegExp(`^JWKS_URL holds keys that ${provider} shares .* Set ${wanted}\\.$`),
    );
  });

  it.each([
    [FIREBASE, { JWT_AUDIENCE: 'my-project' }],
    [FIREBASE, { JWT_ISSUER: 'https://securetoken.google.com/my-project' }],
    [ENTRA, { JWT_ISSUER: 'https://login.microsoftonline.com/a-tenant/v2.0' }],
    [GOOGLE, { JWT_AUDIENCE: 'my-client' }],
    ['https://www.googleapis.com/service_accounts/v1/jwk/me@my-project.iam.gserviceaccount.com', {}],
    ['https://id.example.com/appleid.apple.com/keys', {}],
  ])('is not the case at %s with %j', (JWKS_URL, pins) => {
    expect(loadConfig({ JWKS_URL, ...pins }).JWKS_URL).toBe(JWKS_URL);
  });
});

it.each([
  [{ JWT_SUPPORT_ROLE: 'claimbox:admin' }, 'must all differ'],
  [{ JWT_ROLES_CLAIM: 'sub' }, 'JWT_ROLES_CLAIM must not be JWT_USER_CLAIM'],
  [{ OIDC_CLIENT_ID: 'console' }, 'OIDC_CLIENT_ID needs OIDC_ISSUER'],
  [{ OIDC_ISSUER: 'https://id.example.com' }, 'OIDC_ISSUER needs OIDC_CLIENT_ID'],
  [{ OIDC_ISSUER: 'https://id.example.com', OIDC_CLIENT_ID: 'console' }, 'OIDC_ISSUER needs JWKS_URL'],
  [{ OIDC_ISSUER: 'id.example.com' }, 'OIDC_ISSUER must be an http'],
  [{ OIDC_SCOPE: 'openid,profile' }, 'OIDC_SCOPE must be a space-separated list'],
  [{ SUPPORT_DAILY_LIMIT: '5000' }, 'SUPPORT_DAILY_LIMIT must list currencies with whole numbers'],
  [{ SUPPORT_DAILY_LIMIT: 'POINTS=5,000' }, 'SUPPORT_DAILY_LIMIT must list currencies with whole numbers'],
  [{ SUPPORT_DAILY_LIMIT: 'POINTS=9007199254740992' }, 'SUPPORT_DAILY_LIMIT must be a whole number'],
  [{ SUPPORT_DAILY_LIMIT: 'POINTS=1,POINTS=2' }, 'SUPPORT_DAILY_LIMIT must not name a currency twice'],
  [{ SUPPORT_DAILY_LIMIT: 'GEMS=1' }, 'SUPPORT_DAILY_LIMIT names GEMS, which is not in CURRENCIES'],
  [{ TIME_ZONE: 'KST' }, 'TIME_ZONE must be a time zone'],
])('the settings %j are refused: %s', (env, problem) => {
  expect(() => loadConfig(env)).toThrow(problem);
});
