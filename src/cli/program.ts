import { Command } from 'commander';
import { classifyFailure } from '../db/failures';
import { OperatorError, RequestError } from '../domain/errors';
import { describeError } from '../runtime/log';
import { demoCommand } from './demo.command';
import { exportCommand } from './export.command';
import { importCommand } from './import.command';
import { kafkaCommand } from './kafka.command';
import { migrateCommand } from './migrate.command';
import { reencryptCommand } from './reencrypt.command';
import { serveCommand, workerCommand } from './serve.command';
import { tokenCommand } from './token.command';
import { verifyCommand } from './verify.command';

const program = new Command('claimbox').description(
  'A reward inbox and points wallet behind a GraphQL API. It is configured by environment variables.',
);
for (const command of [
  serveCommand,
  demoCommand,
  migrateCommand,
  tokenCommand,
  verifyCommand,
  workerCommand,
  importCommand,
  exportCommand,
  reencryptCommand,
  kafkaCommand,
]) {
  program.addCommand(command);
}

program.parseAsync().catch((error: unknown) => {
  process.stderr.write(`claimbox: ${explain(error)}\n`, () => process.exit(1));
});

function explain(error: unknown): string {
  if (error instanceof OperatorError || error instanceof RequestError) return error.message;
  const what = classifyFailure(error) ? 'The database is busy or unreachable' : 'Something went wrong';
  return `${what}: ${JSON.stringify(describeError(error), null, 2)}`;
}
