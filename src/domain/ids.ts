import { v7 } from 'uuid';

const ID = /^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/;

/** A UUIDv7. Within one process each sorts after the one before, so id order is creation order. */
export function newId(): string {
  return v7();
}

/** Whether a caller's text could be one of our ids. Anything else is not found without asking the database. */
export function isId(text: string): boolean {
  return ID.test(text);
}
