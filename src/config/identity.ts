import { z } from 'zod';

const httpUrl = z.url({ protocol: /^https?$/, error: 'must be an http:// or https:// URL' });

/** One issuer or audience may itself hold a comma. So the whole text comes first, and is what our own tokens carry. */
const anyOf = z.string().transform((text) => {
  const parts = text.split(',').map((part) => part.trim());
  return [...new Set([text, ...parts])].filter(Boolean);
});

/** The settings that say which tokens are accepted, and what their claims mean. */
export const identityVariables = z.object({
  JWT_SECRET: z.string().min(32, 'must be at least 32 characters long').optional(),
  JWKS_URL: httpUrl.optional(),
  JWT_ISSUER: anyOf.optional(),
  JWT_AUDIENCE: anyOf.optional(),
  JWT_USER_CLAIM: z.string().default('sub'),
  JWT_ROLES_CLAIM: z.string().default('scope'),
  JWT_SUPPORT_ROLE: z.string().default('claimbox:support'),
  JWT_SERVICE_ROLE: z.string().default('claimbox:service'),
  JWT_ADMIN_ROLE: z.string().default('claimbox:admin'),
  OIDC_ISSUER: httpUrl.optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_SCOPE: z
    .string()
    .refine(
      (text) => text.split(' ').includes('openid'),
      'must be a space-separated list that includes openid',
    )
    .default('openid profile'),
  OIDC_AUDIENCE: z.string().optional(),
  OIDC_TOKEN_ORIGIN: httpUrl.optional(),
});

type IdentitySettings = z.output<typeof identityVariables>;

type Pin = 'JWT_ISSUER' | 'JWT_AUDIENCE';

/**
 * Key sets that sign tokens for all of a provider's customers, matched by host and path. Any one of `pins` tells this
 * customer's tokens from the others'. The first match counts.
 */
const SHARED_KEY_SETS: { provider: string; address: RegExp; pins: Pin[] }[] = [
  {
    provider: 'Firebase',
    address: /^([\w-]+\.)*googleapis\.com\/.*securetoken@|^firebaseappcheck\.googleapis\.com\//,
    pins: ['JWT_ISSUER', 'JWT_AUDIENCE'],
  },
  {
    provider: 'Microsoft Entra',
    address:
      /^(login\.(partner\.)?microsoftonline\.(com|us|cn)|(login|sts)\.windows\.net|login\.microsoft\.com)\//,
    pins: ['JWT_ISSUER'],
  },
  { provider: 'Google', address: /^([\w-]+\.)*googleapis\.com\/+oauth2\//, pins: ['JWT_AUDIENCE'] },
  { provider: 'Apple', address: /^(appleid|account)\.apple\.com\//, pins: ['JWT_AUDIENCE'] },
  { provider: 'Facebook', address: /^(www|limited)\.facebook\.com\//, pins: ['JWT_AUDIENCE'] },
  { provider: 'Kakao', address: /^kauth\.kakao\.com\//, pins: ['JWT_AUDIENCE'] },
  { provider: 'LINE', address: /^api\.line\.me\//, pins: ['JWT_AUDIENCE'] },
];

/** What is wrong with settings that are each valid alone. */
export function identityProblem(settings: IdentitySettings): string | undefined {
  const { JWT_SUPPORT_ROLE, JWT_SERVICE_ROLE, JWT_ADMIN_ROLE, OIDC_ISSUER, OIDC_CLIENT_ID } = settings;
  if (new Set([JWT_SUPPORT_ROLE, JWT_SERVICE_ROLE, JWT_ADMIN_ROLE]).size < 3) {
    return 'JWT_SUPPORT_ROLE, JWT_SERVICE_ROLE and JWT_ADMIN_ROLE must all differ.';
  }
  if (settings.JWT_ROLES_CLAIM === settings.JWT_USER_CLAIM) {
    return "JWT_ROLES_CLAIM must not be JWT_USER_CLAIM: a user's id would give them a role.";
  }
  if (OIDC_CLIENT_ID && !OIDC_ISSUER) return "OIDC_CLIENT_ID needs OIDC_ISSUER, the provider's address.";
  if (OIDC_ISSUER && !OIDC_CLIENT_ID) return "OIDC_ISSUER needs OIDC_CLIENT_ID, the console's id there.";
  if (OIDC_ISSUER && !settings.JWKS_URL) return "OIDC_ISSUER needs JWKS_URL, to check the provider's tokens.";
  return sharedKeysProblem(settings);
}

function sharedKeysProblem(settings: IdentitySettings): string | undefined {
  if (!settings.JWKS_URL) return undefined;
  const { hostname, pathname } = new URL(settings.JWKS_URL);
  const address = hostname.replace(/\.$/, '') + pathname.replace(/%40/g, '@');
  const shared = SHARED_KEY_SETS.find((keySet) => keySet.address.test(address));
  if (!shared || shared.pins.some((pin) => settings[pin])) return undefined;
  return `JWKS_URL holds keys that ${shared.provider} shares among all its customers, so tokens made for any of them would be accepted. Set ${shared.pins.join(' or ')}.`;
}

/** What to say at the start about settings that work, but may let in more than was meant. */
export function identityWarning(settings: IdentitySettings): string | undefined {
  const missing = (['JWT_ISSUER', 'JWT_AUDIENCE'] as const).filter((pin) => !settings[pin]);
  if (!settings.JWKS_URL || missing.length === 0) return undefined;
  return `JWKS_URL is set without ${missing.join(' and ')}. A token that those keys signed for another application or tenant may be accepted, with the role that it names.`;
}
