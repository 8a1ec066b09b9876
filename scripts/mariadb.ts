import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { DatabaseServer, folderFlags, type ServerOptions } from './database-server';

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The MariaDB that is installed on this machine. */
export class MariaDb extends DatabaseServer {
  /** Makes the data folder. `start` runs the server. */
  static async install(options: ServerOptions = {}): Promise<MariaDb> {
    const folder = mkdtempSync(join(tmpdir(), 'claimbox-mariadb-'));
    if (options.owner) chmodSync(folder, 0o777);
    const flags = [
      ...folderFlags(folder, options),
      '--auth-root-authentication-method=normal',
      '--skip-test-db',
    ];
    await promisify(execFile)(program('mariadb-install-db'), flags, { ...options.owner, cwd: folder });
    return new MariaDb(program('mariadbd'), folder, await freePort(), options);
  }
}

function program(name: string): string {
  const path = findProgram(name);
  if (!path) throw new Error(`${name} is not installed. Debian's mariadb-server package has it.`);
  return path;
}
