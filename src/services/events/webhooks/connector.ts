import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { isIP, type LookupFunction, type Socket } from 'node:net';
import { buildConnector } from 'undici';
import { isPublicAddress } from './public-address';

export class PrivateAddressError extends Error {
  override readonly name = 'PrivateAddressError';
}

/**
 * Opens the connections to one host. The socket is given the very addresses that were checked, so a name cannot
 * resolve to one address for the check and to another for the connection. `signal` ends those not yet open.
 */
export function connectorFor(
  timeoutMs: number,
  allowPrivate: boolean,
  signal: AbortSignal,
): buildConnector.connector {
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
    if (isIP(options.hostname) && !allows(options.hostname)) {
      return queueMicrotask(() => done(new PrivateAddressError(), null));
    }
    // Not by the socket's own `signal` option: Node 20 never removes that listener.
    const giveUp = (): void => void socket.destroy(signal.reason as Error);
    const socket = connect(options, (...result) => {
      signal.removeEventListener('abort', giveUp);
      done(...result);
    }) as unknown as Socket;
    signal.addEventListener('abort', giveUp);
  };
}
