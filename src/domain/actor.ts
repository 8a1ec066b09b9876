/** Each role includes the ones before it. */
export enum Role {
  User = 'user',
  Service = 'service',
  Admin = 'admin',
}

const RANK: Record<Role, number> = { user: 0, service: 1, admin: 2 };

/** Who is asking. */
export interface Actor {
  /** The token's `sub`. */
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

export function hasRole(actor: Actor, role: Role): boolean {
  return RANK[actor.role] >= RANK[role];
}

/** An end user sees only what is their own; a service sees everything. */
export function canSee(actor: Actor, ownerId: string | null): boolean {
  return actor.id === ownerId || hasRole(actor, Role.Service);
}
