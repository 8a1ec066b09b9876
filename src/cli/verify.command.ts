import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { loadConfig } from '../config/config';
import { embeddedPath } from '../config/data-dir';
import { openMigrated } from '../db/migrate';
import { OperatorError } from '../domain/errors';
import { Metrics } from '../runtime/metrics';
import { verifyBooks } from '../services/wallet/verification';

export const verifyCommand = new Command('verify')
  .description('check that balances, ledgers, claims and orders agree; exits with 1 if they do not')
  .action(async () => {
    const config = loadConfig(process.env);
    // Run in the wrong folder, it would otherwise make an empty database and find that in order.
    if (!config.DATABASE_URL && !existsSync(embeddedPath(config))) {
      throw new OperatorError(
        `There is no database at ${embeddedPath(config)}. Set DATABASE_URL or DATA_DIR.`,
      );
    }
    const db = await openMigrated(config, new Metrics());
    try {
      let differences = 0;
      const users = await verifyBooks(db, (difference) => {
        differences++;
        console.log(difference);
      });
      console.log(`Users checked: ${users}. Differences: ${differences}.`);
      if (differences > 0) process.exitCode = 1;
    } finally {
      await db.close();
    }
  });
