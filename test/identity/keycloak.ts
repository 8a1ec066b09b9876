import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort } from '../../scripts/mariadb';
import { cachedFolder, unpackArtifact } from '../../scripts/maven';
import { until } from '../support/until';

const VERSION = '26.7.3';

/** Keycloak starts sooner without the optimising compiler. */
const JAVA = { JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1' };

export const ADMIN = { username: 'admin', password: 'admin' };

/** Keycloak on loopback, with its data in memory. */
export async function startKeycloak() {
  const home = await cachedFolder(`keycloak-${VERSION}-built`, async (folder) => {
    const unpacked = await unpackArtifact(`org.keycloak:keycloak-quarkus-dist:${VERSION}:tar.gz`);
    await cp(join(unpacked, `keycloak-${VERSION}`), folder, { recursive: true });
    await promisify(execFile)('sh', [join(folder, 'bin/kc.sh'), 'build', '--db=dev-mem'], {
      env: { ...process.env, ...JAVA },
    });
  });
  const port = await freePort();
  const server = spawn('sh', [join(home, 'bin/kc.sh'), 'start', '--optimized'], {
    env: {
      ...process.env,
      ...JAVA,
      KC_HTTP_ENABLED: 'true',
      KC_HTTP_HOST: '127.0.0.1',
      KC_HTTP_PORT: String(port),
      KC_HOSTNAME_STRICT: 'false',
      KC_CACHE: 'local',
      KC_BOOTSTRAP_ADMIN_USERNAME: ADMIN.username,
      KC_BOOTSTRAP_ADMIN_PASSWORD: ADMIN.password,
    },
  });
  let output = '';
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (text) => (output += text));
  const closed = once(server, 'close');
  const url = `http://127.0.0.1:${port}`;
  const stop = () => {
    // The script passes SIGTERM on to Java, which SIGKILL would leave running.
    server.kill('SIGTERM');
    return closed;
  };
  try {
    await until(async () => {
      if (server.exitCode !== null) throw new Error(`Keycloak exited:\n${output}`);
      return output.includes('Listening on') && (await fetch(`${url}/realms/master`)).ok;
    }, 600_000);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, stop };
}
