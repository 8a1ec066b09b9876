import { Command } from 'commander';
import { loadConfig } from '../config/config';
import { Database } from '../db/database';
import { migrate } from '../db/migrate';
import { OperatorError } from '../domain/errors';
import { Metrics } from '../runtime/metrics';

export const migrateCommand = new Command('migrate')
  .description("bring the database's schema up to date; safe to run twice, or twice at once")
  .action(async () => {
    const db = await Database.open(loadConfig(process.env), new Metrics());
    try {
      const applied = await migrate(db);
      console.log(applied.length > 0 ? `Applied ${applied.join(', ')}.` : 'The schema is up to date.');
    } catch (error) {
      if (error instanceof OperatorError) throw error;
      // A migration's SQL holds nobody's data, and the database's own words are what the operator needs.
      const { sqlMessage, message } = error as Error & { sqlMessage?: string };
      throw new OperatorError(
        `The migration failed, and can be run again once this is put right: ${sqlMessage ?? message}`,
      );
    } finally {
      await db.close();
    }
  });
