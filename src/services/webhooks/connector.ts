import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { buildConnector } from 'undici';
import { isPublicAddress } from './public-address';

export class PrivateAddressError extends Error {
  override readonly name = 'PrivateAddressError';
}

/**
 * Opens the connections to one host. The socket is given the very addresses that were checked, so a name cannot
 * resolve to one address for the check and to another for the connection.
 */
export function connectorFor(timeoutMs: number, allowPrivate: boolean): buildConnector.connector {
  const allows = (address: string): boolean => allowPrivate || isPublicAddress(address);
  // Look-ups run on a few threads that the whole process shares. One at a time, a dead name server cannot take them all.
  let resolving: Promise<LookupAddress[]> | undefined;
  const checkedLookup: LookupFunction = (hostname, _options, done) => {
    resolving ??= lookup(hostname, { all: true }).finally(() => (resolving = undefined));
    resolving.then(
      (found) =>
        found.every(({ address }) => allows(address))
          ? done(null, found)
          : done(new PrivateAddressError(), []),
      (error: Error) => done(error, []),
    );
  };
  // With autoSelectFamily, Node always asks for the whole list.
  const connect = buildConnector({ timeout: timeoutMs, lookup: checkedLookup, autoSelectFamily: true });
  return (options, done) => {
    // An IP literal is dialled without a look-up.
    if (isIP(options.hostname) && !allows(options.hostname))
      queueMicrotask(() => done(new PrivateAddressError(), null));
    else connect(options, done);
  };
}
