import type { JWTPayload } from 'jose';
import type { Config } from '../../config/config';
import { type Actor, Role, tokenActor } from '../../domain/actor';
import { RequestError } from '../../domain/errors';
import { userIdProblem } from '../../services/input-rules';

/** A token that names several roles has the first of these. */
const ROLE_SETTINGS = [
  [Role.Admin, 'JWT_ADMIN_ROLE'],
  [Role.Service, 'JWT_SERVICE_ROLE'],
  [Role.Support, 'JWT_SUPPORT_ROLE'],
] as const;

/** Who a verified token speaks for. */
export function actorOf(config: Config, token: string, payload: JWTPayload): Actor {
  const role = roleOf(config, findClaim(payload, config.JWT_ROLES_CLAIM));
  // A backend's token has no claim that describes a person. An end user and a support operator must always go by the
  // same id, which their wallet and their daily limit belong to.
  const bySub =
    (role === Role.Service || role === Role.Admin) && findClaim(payload, config.JWT_USER_CLAIM) == null;
  return tokenActor(userIdOf(token, payload, bySub ? 'sub' : config.JWT_USER_CLAIM), role);
}

/** The claims that `actorOf` reads as this id and role. */
export function claimsFor(config: Config, id: string, role: Role): JWTPayload {
  const setting = ROLE_SETTINGS.find(([raised]) => raised === role)?.[1];
  return { sub: id, [config.JWT_USER_CLAIM]: id, [config.JWT_ROLES_CLAIM]: setting && config[setting] };
}

function roleOf(config: Config, claim: unknown): Role {
  const among = (values: unknown[]): Role | undefined =>
    ROLE_SETTINGS.find(([, setting]) => values.includes(config[setting]))?.[0];
  // Text is a space-separated list, unless the whole of it is one role's value, such as "Support desk".
  if (typeof claim === 'string') return among([claim]) ?? among(claim.split(' ')) ?? Role.User;
  return (Array.isArray(claim) && among(claim)) || Role.User;
}

function userIdOf(token: string, payload: JWTPayload, name: string): string {
  const refuse = (problem: string): RequestError =>
    new RequestError('UNAUTHENTICATED', `The token's "${name}" ${problem}.`);
  let id = findClaim(payload, name);
  if (id == null) throw refuse('is missing');
  if (typeof id === 'number' && name !== 'sub') {
    id = findClaim(withNumbersAsText(token), name);
    if (!/^-?\d+$/.test(id as string)) throw refuse('must be a string, or a whole number in plain digits');
  }
  if (typeof id !== 'string') throw refuse('must be a string');
  const problem = userIdProblem(id);
  if (problem) throw refuse(problem);
  return id;
}

/** JSON.parse rounds numbers past 2^53, which would give two users one id. This keeps the digits as they were signed. */
function withNumbersAsText(token: string): unknown {
  const json = new TextDecoder().decode(Buffer.from(token.split('.')[1] as string, 'base64url'));
  const stringOrNumber = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  return JSON.parse(json.replace(stringOrNumber, (text) => (text.startsWith('"') ? text : `"${text}"`)));
}

/** Follows a path such as `realm_access.roles`. A name in it may hold dots too, as `https://example.com/roles` does. */
function findClaim(within: unknown, path: string): unknown {
  if (typeof within !== 'object' || within === null) return undefined;
  if (Object.hasOwn(within, path)) return (within as JWTPayload)[path];
  for (const [name, value] of Object.entries(within)) {
    const found = path.startsWith(`${name}.`) ? findClaim(value, path.slice(name.length + 1)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}
