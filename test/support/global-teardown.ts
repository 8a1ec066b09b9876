import type { MariaDb } from '../../scripts/mariadb';
import { LEFT_OUT } from './global-setup';

export default async function globalTeardown() {
  await (globalThis as { testMariaDb?: MariaDb }).testMariaDb?.remove();
  console.warn(
    process.env.TEST_DATABASE_URL ? 'Tested on the embedded database and on MySQL.' : `\n${LEFT_OUT}\n`,
  );
}
