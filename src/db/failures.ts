import { OptimisticLockError } from '@mikro-orm/core';

/** A conditional UPDATE matched fewer rows than were read: another transaction changed one in between. */
export class VersionConflict extends Error {
  override readonly name = 'VersionConflict';
}

/** One of several rows that a transaction needs is locked by another. */
export class RowHeld extends Error {
  override readonly name = 'RowHeld';

  constructor(
    readonly table: string,
    /**
     * Undefined if the locked row cannot be named: it has come free since, is still being inserted, or is in a joined
     * table.
     */
    readonly id: string | undefined,
  ) {
    super();
  }
}

/** Ways for a statement to fail that say nothing against the request itself. */
export type Failure = 'version' | 'deadlock' | 'duplicate' | 'lock_timeout' | 'disconnected' | 'unreachable';

const BY_ERRNO: Record<number, Failure> = {
  1020: 'version', // MariaDB's snapshot isolation: the row changed since it was read.
  1213: 'deadlock', // Also how Galera reports a conflict with another node.
  1062: 'duplicate',
  1205: 'lock_timeout',
  3572: 'lock_timeout', // NOWAIT, on MySQL.
  1053: 'disconnected', // The server is shutting down.
  1317: 'disconnected',
  1927: 'disconnected',
  4031: 'disconnected',
  1040: 'unreachable', // Too many connections.
  1203: 'unreachable',
  1226: 'unreachable',
  1047: 'unreachable', // A Galera node that is not in the cluster.
};

// In turn: the read_only option, a read-only session, three forms of read-only storage, and a read-only schema.
const READ_ONLY = [1290, 1792, 1836, 1874, 1036, 3989];

/** Whether the server refused a write because it takes none, as the old primary does after a switchover. */
export function isReadOnly(error: unknown): boolean {
  return READ_ONLY.includes(errnoOf(error));
}

/** Whether the server ended a statement at its time limit. The first number is MariaDB's, and the second MySQL's. */
export function isOverdue(error: unknown): boolean {
  return [1969, 3024].includes(errnoOf(error));
}

function errnoOf(error: unknown): number {
  return (error as NodeJS.ErrnoException | undefined)?.errno ?? 0;
}

const BY_CODE: Record<string, Failure> = {
  SQLITE_CONSTRAINT_UNIQUE: 'duplicate',
  SQLITE_CONSTRAINT_PRIMARYKEY: 'duplicate',
  SQLITE_BUSY: 'unreachable',
  SQLITE_BUSY_RECOVERY: 'lock_timeout',
  PROTOCOL_CONNECTION_LOST: 'disconnected',
  ECONNRESET: 'disconnected',
  EPIPE: 'disconnected',
  ECONNREFUSED: 'unreachable',
  ETIMEDOUT: 'unreachable',
  ENOTFOUND: 'unreachable',
  EAI_AGAIN: 'unreachable',
  EHOSTUNREACH: 'unreachable',
  ENETUNREACH: 'unreachable',
};

/** Goes by codes: a driver's message holds users' text, which could say anything. */
export function classifyFailure(error: unknown): Failure | undefined {
  if (error instanceof VersionConflict || error instanceof OptimisticLockError) return 'version';
  if (error instanceof RowHeld) return 'lock_timeout';
  if (isReadOnly(error) || isOverdue(error)) return 'unreachable';
  if (typeof error !== 'object' || error === null) return undefined;
  const { errno = 0, code = '', fatal } = error as NodeJS.ErrnoException & { fatal?: boolean };
  const known = BY_ERRNO[errno] ?? BY_CODE[code];
  if (known) return known;
  if (fatal) return 'disconnected';
  // The pool's time-out has no code, and MikroORM renames it.
  return (error as Partial<Error>).message?.startsWith('Knex: Timeout acquiring') ? 'unreachable' : undefined;
}
