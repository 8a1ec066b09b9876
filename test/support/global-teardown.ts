import type { DatabaseServer } from '../../scripts/database-server';
import { LEFT_OUT } from './global-setup';

export default async function globalTeardown() {
  const { testServer } = globalThis as { testServer?: DatabaseServer };
  await testServer?.remove();
  const tested = `Tested on ${testServer?.version ?? 'the server in TEST_DATABASE_URL'} and the embedded database.`;
  console.warn(process.env.TEST_DATABASE_URL ? tested : `\n${LEFT_OUT}\n`);
}
