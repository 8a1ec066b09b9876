import type { Json } from '../../support/client';
import type { TestServer } from '../../support/test-server';

export const repeat = (count: number, text: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => text(index)).join(' ');

export const aliases = (count: number, field: string) => repeat(count, (index) => `a${index}: ${field}`);

/** A selection on a user that gives their claim's rewards once for each of `first` rewards. */
export const nested = (first: number, fields: string) =>
  `rewards(first: ${first}) { nodes { claim { rewards { ${fields} } } } }`;

/** A new user who has made one claim of this many rewards. */
export async function userWithClaim(server: TestServer, count: number, metadata?: unknown) {
  const user = server.user();
  await server.service.grant(user.id, Array(count).fill({ amount: 1, metadata }));
  await user.claimAll({}, 'status');
  return user;
}

export function countFields(data: Json): number {
  if (typeof data !== 'object' || data === null) return 0;
  const own = Array.isArray(data) ? 0 : Object.keys(data).length;
  return Object.values(data).reduce((sum: number, part) => sum + countFields(part), own);
}
