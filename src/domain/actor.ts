export enum Role {
  User = 'user',
  Support = 'support',
  Service = 'service',
  Admin = 'admin',
}

/** Support stands beside service and not below it: each may do things that the other may not. */
const INCLUDES: Record<Role, readonly Role[]> = {
  user: [Role.User],
  support: [Role.User, Role.Support],
  service: [Role.User, Role.Service],
  admin: Object.values(Role),
};

/** Who is asking. */
export interface Actor {
  /** The token's user id. */
  readonly id: string;
  readonly role: Role;
  /** What the audit columns record, such as `admin:kim` or `system:expiry`. */
  readonly label: string;
}

export function tokenActor(id: string, role: Role): Actor {
  return { id, role, label: `${role}:${id}` };
}

/** Claimbox itself, acting in a worker or a command. */
export function systemActor(task: string): Actor {
  return { id: task, role: Role.Admin, label: `system:${task}` };
}

/** Whether the actor has at least one of the roles. */
export function hasRole(actor: Actor, ...roles: Role[]): boolean {
  return roles.some((role) => INCLUDES[actor.role].includes(role));
}

/** For reads. An end user sees what is their own, support what is any user's, and a service everything. */
export function canSee(actor: Actor, ownerId: string | null): boolean {
  if (actor.role === Role.Support) return ownerId !== null;
  return actor.id === ownerId || hasRole(actor, Role.Service);
}

/** Whether the actor may claim or order as this user. Support may not, even as themselves. */
export function canActFor(actor: Actor, userId: string): boolean {
  return actor.role === Role.User ? actor.id === userId : hasRole(actor, Role.Service);
}
