import { findProgram } from '../../scripts/mariadb';
import { installChosenServer } from '../../scripts/mysql';

export const LEFT_OUT =
  'MySQL was LEFT OUT: only the embedded database is tested. Install mariadb-server, or set TEST_DATABASE_URL.';

export default async function globalSetup() {
  if (process.env.TEST_DATABASE_URL) return;
  if (process.env.TEST_SERVER || findProgram('mariadbd')) {
    // A time zone far from UTC and a hostile SQL mode show that Claimbox relies on neither default.
    const flags = [
      '--default-time-zone=+09:00',
      '--sql-mode=NO_BACKSLASH_ESCAPES,ANSI_QUOTES',
      '--innodb-flush-log-at-trx-commit=2',
      '--sync-binlog=0',
      '--max-connections=500',
    ];
    const server = await (await installChosenServer('TEST_SERVER', { flags })).start();
    Object.assign(globalThis, { testServer: server });
    process.env.TEST_DATABASE_URL = server.url;
    return;
  }
  if (process.env.REQUIRE_MYSQL) throw new Error(LEFT_OUT);
  console.warn(`\n${LEFT_OUT}\n`);
}
