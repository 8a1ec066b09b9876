import type { Grant } from '../rewards/grant-rules';
import { digestOf } from './digest-table';

// A row with no reference is granted under `import:PAYMENT:CONTENT:N`. These are stored, and they are all that stops
// an old file from paying again, so nothing here may ever change.

export interface RowIdentity {
  /** Who gets how much of what, in which batch. Rows that share it may be one row, before and after a correction. */
  payment: string;
  /** The same with the title and the dates: everything that a row can say. */
  content: string;
}

/** Goes by the values as they were understood, so how a file spells and orders them does not matter. */
export function identify(grant: Grant, batch: string): RowIdentity {
  const { userId, type, amount, currency, title = null, availableAt, expiresAt, pointsExpiry } = grant;
  const payment = [batch, userId, type, amount, currency];
  const content = [...payment, title, availableAt?.getTime() ?? null, expiresAt?.getTime() ?? null];
  // Added only where it is given, so that a row without it keeps the reference that version 1 gave it.
  if (pointsExpiry) content.push(pointsExpiry.at?.getTime() ?? 'never');
  return { payment: digestOf(...payment), content: digestOf(...content) };
}

/** `Week 1` typed again as `week 1` must not pay again. */
export function normaliseBatch(name: string): string {
  return name.trim().toLowerCase().normalize();
}

/** References need differ only among one user's rewards, for which 64 bits are plenty. */
export function referencePrefix({ payment }: RowIdentity): string {
  return `import:${payment.slice(0, 16)}:`;
}

/** `occurrence` is 1 for the first of a file's identical rows, 2 for the second, and so on. */
export function deriveReference(identity: RowIdentity, occurrence: number): string {
  return `${referencePrefix(identity)}${identity.content.slice(0, 16)}:${occurrence}`;
}

/** The grant under its own reference, or else under the derived one. */
export function withReference(grant: Grant, occurrence: number, identity: () => RowIdentity): Grant {
  if (grant.reference != null) return grant;
  // Spelt out, as a spread takes ten times as long on Node 20.
  const { userId, type, amount, currency, title, availableAt, expiresAt, pointsExpiry } = grant;
  const reference = deriveReference(identity(), occurrence);
  return { userId, type, amount, currency, title, reference, availableAt, expiresAt, pointsExpiry };
}
