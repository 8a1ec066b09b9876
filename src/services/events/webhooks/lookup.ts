import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import type { LookupFunction } from 'node:net';

export class PrivateAddressError extends Error {
  override readonly name = 'PrivateAddressError';
}

/**
 * Resolves one host's name for its sockets. A socket dials the very addresses that were checked, so a name cannot
 * resolve to one address for the check and to another for the connection.
 */
export function checkedLookup(allows: (address: string) => boolean): LookupFunction {
  // Look-ups run on a few threads that the whole process shares. One at a time, a dead name server cannot take them all.
  let resolving: Promise<LookupAddress[]> | undefined;
  return (hostname, _options, done) => {
    resolving ??= lookup(hostname, { all: true }).finally(() => (resolving = undefined));
    resolving.then(
      (found) =>
        found.every(({ address }) => allows(address))
          ? done(null, found)
          : done(new PrivateAddressError(), []),
      (error: Error) => done(error, []),
    );
  };
}
