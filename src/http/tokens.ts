import { createSecretKey, type KeyObject } from 'node:crypto';
import { maxHeaderSize } from 'node:http';
import { decodeProtectedHeader, errors, type JWTPayload, jwtVerify, SignJWT } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/config';
import { identityWarning } from '../config/identity';
import { jwtSecret } from '../config/secrets';
import type { Actor, Role } from '../domain/actor';
import { OperatorError, RequestError } from '../domain/errors';
import type { Core } from '../services/core';
import { PublicKeys } from './identity/public-keys';
import { actorOf, claimsFor } from './identity/token-claims';

const PUBLIC_KEY_ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
];

/** How far the issuer's clock may run ahead of ours. It applies to `nbf` alone: no token outlives its `exp`. */
const CLOCK_DRIFT_SECONDS = 60;

/** Four times what fits into a request's headers. A WebSocket's first message has room for a megabyte. */
const MAX_AUTHORIZATION_LENGTH = 4 * maxHeaderSize;

const EXPIRED = 'The token has expired.';

export interface Identity {
  actor: Actor;
  expiresAt: Date;
}

export class TokenVerifier {
  // A client sends the same token many times. The short life bounds how long a withdrawn JWKS key lingers here.
  private readonly verified = new LRUCache<string, Identity>({
    max: 10_000,
    ttl: 60_000,
    // A signature's decoder skips what is not base64, so one token can be spelt in many ways, and at any length.
    maxSize: 16_000_000,
    sizeCalculation: (_identity, authorization) => authorization.length,
  });
  private readonly sharedKey?: KeyObject;
  private readonly publicKeys?: PublicKeys;

  constructor(private readonly core: Pick<Core, 'config' | 'clock' | 'log'>) {
    const { config, log } = core;
    const secret = jwtSecret(config);
    if (secret) this.sharedKey = createSecretKey(Buffer.from(secret));
    if (config.JWKS_URL) this.publicKeys = new PublicKeys(config.JWKS_URL, core);
    const warning = identityWarning(config);
    if (warning) log.warn(warning);
  }

  /** Takes the value of an Authorization header. */
  async verify(authorization: string): Promise<Identity> {
    const identity = this.verified.get(authorization) ?? (await this.identify(authorization));
    if (identity.expiresAt <= this.core.clock()) throw unauthenticated(EXPIRED);
    return identity;
  }

  private async identify(authorization: string): Promise<Identity> {
    if (authorization.length > MAX_AUTHORIZATION_LENGTH)
      throw unauthenticated(`The token is too long: the limit is ${MAX_AUTHORIZATION_LENGTH} characters.`);
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token) throw unauthenticated('The Authorization header must be "Bearer <token>".');
    const payload = await this.payloadOf(token).catch((error: unknown) => {
      throw error instanceof RequestError ? error : unauthenticated(describeRejection(error));
    });
    const identity = {
      actor: actorOf(this.core.config, token, payload),
      expiresAt: new Date(Math.min(Number(payload.exp) * 1000, 8.64e15)),
    };
    this.verified.set(authorization, identity);
    return identity;
  }

  private async payloadOf(token: string): Promise<JWTPayload> {
    const { config, clock } = this.core;
    const options = {
      issuer: config.JWT_ISSUER,
      audience: config.JWT_AUDIENCE,
      requiredClaims: ['exp'],
      currentDate: clock(),
      clockTolerance: CLOCK_DRIFT_SECONDS,
    };
    const { alg = '' } = decodeProtectedHeader(token);
    if (this.sharedKey && alg === 'HS256') return (await jwtVerify(token, this.sharedKey, options)).payload;
    if (this.publicKeys && PUBLIC_KEY_ALGORITHMS.includes(alg)) return this.publicKeys.verify(token, options);
    throw new errors.JOSEAlgNotAllowed();
  }
}

/** For the `token` and `demo` commands. No route hands out tokens. */
export function signToken(config: Config, id: string, role: Role, lifetimeSeconds: number): Promise<string> {
  const secret = jwtSecret(config);
  if (!secret)
    throw new OperatorError('JWT_SECRET must be set to make a token: JWKS_URL can only check them.');
  const claims = {
    iss: config.JWT_ISSUER?.[0],
    aud: config.JWT_AUDIENCE?.[0],
    ...claimsFor(config, id, role),
  };
  return new SignJWT(claims)
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime(Math.floor(Date.now() / 1000) + lifetimeSeconds)
    .sign(Buffer.from(secret));
}

function describeRejection(error: unknown): string {
  if (error instanceof errors.JWTExpired) return EXPIRED;
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's "${error.claim}" is missing or not accepted.`;
  return 'The token is malformed, or not signed with a key that this server accepts.';
}

function unauthenticated(message: string): RequestError {
  return new RequestError('UNAUTHENTICATED', message);
}
