import type { AddressInfo } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { OperatorError } from '../domain/errors';

/** Returns the server's URL. `prefix` is what precedes HOST and PORT in the variables that chose the address. */
export async function listen(
  server: FastifyInstance,
  host: string,
  port: number,
  prefix = '',
): Promise<string> {
  try {
    // A peak brings a thousand connections at once, and Node's default backlog is 511.
    await server.listen({ host, port, backlog: 4096 });
  } catch (error) {
    await server.close();
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    if (code === 'EADDRINUSE') throw new OperatorError(`${prefix}PORT ${port} is already in use on ${host}.`);
    throw new OperatorError(`Cannot listen on ${prefix}HOST ${host} and ${prefix}PORT ${port} (${code}).`);
  }
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}`;
}
