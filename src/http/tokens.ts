import { createSecretKey } from 'node:crypto';
import { createRemoteJWKSet, errors, type JWTPayload, jwtVerify, type JWTVerifyGetKey, SignJWT } from 'jose';
import { LRUCache } from 'lru-cache';
import { type Actor, Role, tokenActor } from '../domain/actor';
import type { Config } from '../config/config';
import { jwtSecret } from '../config/secrets';
import { OperatorError, RequestError, unavailable } from '../domain/errors';
import type { Clock } from '../services/core';
import { userIdProblem } from '../services/input-rules';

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

export interface Identity {
  actor: Actor;
  expiresAt: Date;
}

export class TokenVerifier {
  // A client sends the same token many times. The short life bounds how long a withdrawn JWKS key lingers here.
  private readonly verified = new LRUCache<string, Identity>({ max: 10_000, ttl: 60_000 });
  private readonly algorithms: string[];
  private readonly findKey: JWTVerifyGetKey;

  constructor(
    private readonly config: Config,
    private readonly clock: Clock,
  ) {
    const secret = jwtSecret(config);
    const sharedKey = secret === undefined ? undefined : createSecretKey(Buffer.from(secret));
    const publicKeys = config.JWKS_URL === undefined ? undefined : remoteKeys(config.JWKS_URL);
    this.algorithms = [...(sharedKey ? ['HS256'] : []), ...(publicKeys ? PUBLIC_KEY_ALGORITHMS : [])];
    // The algorithm has been checked against that list by now, so the key it needs exists.
    this.findKey = (header, token) => (header.alg === 'HS256' ? sharedKey! : publicKeys!(header, token));
  }

  /** Takes the value of an Authorization header. */
  async verify(authorization: string): Promise<Identity> {
    const token = /^Bearer +(\S+)$/i.exec(authorization)?.[1];
    if (!token) throw unauthenticated('The Authorization header must be "Bearer <token>".');
    const now = this.clock();
    const known = this.verified.get(token);
    if (known && known.expiresAt > now) return known;

    const { payload } = await jwtVerify(token, this.findKey, {
      algorithms: this.algorithms,
      issuer: this.config.JWT_ISSUER,
      audience: this.config.JWT_AUDIENCE,
      requiredClaims: ['sub', 'exp'],
      currentDate: now,
    }).catch((error: unknown) => {
      throw error instanceof RequestError ? error : unauthenticated(describeRejection(error));
    });
    const identity = {
      actor: actorOf(payload),
      expiresAt: new Date(Math.min(Number(payload.exp) * 1000, 8.64e15)),
    };
    this.verified.set(token, identity);
    return identity;
  }
}

/** For the `token` and `demo` commands. No route hands out tokens. */
export function signToken(config: Config, id: string, role: Role, lifetimeSeconds: number): Promise<string> {
  const secret = jwtSecret(config);
  if (!secret)
    throw new OperatorError('JWT_SECRET must be set to make a token: JWKS_URL can only check them.');
  return new SignJWT({
    sub: id,
    iss: config.JWT_ISSUER,
    aud: config.JWT_AUDIENCE,
    scope: role === Role.User ? undefined : `claimbox:${role}`,
  })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime(Math.floor(Date.now() / 1000) + lifetimeSeconds)
    .sign(Buffer.from(secret));
}

function remoteKeys(url: string): JWTVerifyGetKey {
  const keys = createRemoteJWKSet(new URL(url));
  return (header, token) =>
    keys(header, token).catch((error: unknown) => {
      if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys)
        throw error;
      // The token may be fine, and a 401 would make the client sign its user out.
      throw unavailable('The keys at JWKS_URL could not be fetched. Try again shortly.', error);
    });
}

function actorOf({ sub, scope }: JWTPayload): Actor {
  const problem = typeof sub === 'string' ? userIdProblem(sub) : 'must be a string';
  if (problem) throw unauthenticated(`The token's "sub" ${problem}.`);
  const scopes: unknown[] = Array.isArray(scope) ? scope : typeof scope === 'string' ? scope.split(' ') : [];
  const role = [Role.Admin, Role.Service].find((raised) => scopes.includes(`claimbox:${raised}`));
  return tokenActor(sub as string, role ?? Role.User);
}

function describeRejection(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed)
    return `The token's "${error.claim}" is missing or not accepted.`;
  return 'The token is malformed, or not signed with a key that this server accepts.';
}

function unauthenticated(message: string): RequestError {
  return new RequestError('UNAUTHENTICATED', message);
}
