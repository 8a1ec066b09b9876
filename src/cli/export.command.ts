import { existsSync } from 'node:fs';
import { lstat, open, rename, rm } from 'node:fs/promises';
import { Argument, Command, Option } from 'commander';
import { loadConfig } from '../config/config';
import { embeddedPath } from '../config/data-dir';
import { OperatorError } from '../domain/errors';
import { EXPORT_DELIMITERS, EXPORT_KINDS, type ExportKind } from '../services/reports/export-table';
import type { ExportOptions } from '../services/reports/report.service';
import { stopSignal, withApp } from './run';
import { writeOut } from './stdout';

interface Flags extends ExportOptions {
  output?: string;
}

type Write = (text: string) => Promise<void>;

export const exportCommand = new Command('export')
  .description('write rewards, ledger entries or holds as CSV that Excel opens correctly')
  .addArgument(new Argument('<what>', 'what to export').choices(EXPORT_KINDS))
  .option('--user <id>', "only this user's rows")
  .option('--from <day>', 'the first day of creation, such as 2027-01-01')
  .option('--to <day>', 'the last day of creation, included')
  .option('--timezone <zone>', 'the zone of those days and of the times written, such as Asia/Seoul', 'UTC')
  .addOption(
    new Option('--delimiter <name>', 'semicolon suits Excel where the decimal mark is a comma')
      .choices(Object.keys(EXPORT_DELIMITERS))
      .default('comma'),
  )
  .option('-o, --output <file>', 'write to this file, which appears only once it is complete')
  .action(async (kind: ExportKind, flags: Flags) => {
    const config = loadConfig(process.env);
    if (!config.DATABASE_URL && !existsSync(embeddedPath(config))) {
      throw new OperatorError(
        `There is no database at ${embeddedPath(config)}. Set DATABASE_URL or DATA_DIR.`,
      );
    }
    let stopped = false;
    void stopSignal().then(() => (stopped = true));
    let count = 0;
    await withApp(({ services }) => {
      const pieces = services.reports.exportCsv(kind, flags);
      const produce = async (write: Write): Promise<void> => {
        for await (const { text, rows } of pieces) {
          await write(text);
          count += rows;
          if (stopped) throw new OperatorError('The export was stopped.');
        }
      };
      return flags.output === undefined ? toStdout(produce) : toFile(flags.output, produce);
    }, config);
    console.error(`Rows exported: ${count}. Days and times are in ${flags.timezone}.`);
  });

/** What has been written cannot be taken back, so a failure leaves its mark for whoever opens the result. */
async function toStdout(produce: (write: Write) => Promise<void>): Promise<void> {
  let begun = false;
  try {
    await produce((text) => {
      begun = true;
      return writeOut(text);
    });
  } catch (error) {
    if (begun) await writeOut('INCOMPLETE: the export failed here.\r\n').catch(() => undefined);
    throw error;
  }
}

async function toFile(path: string, produce: (write: Write) => Promise<void>): Promise<void> {
  const cannotWrite = (error: NodeJS.ErrnoException): never => {
    throw new OperatorError(`Cannot write ${path} (${error.code}).`);
  };
  // Renaming would replace a device or a link, such as /dev/stdout, instead of writing to it.
  const existing = await lstat(path).catch(() => undefined);
  if (existing && !existing.isFile())
    throw new OperatorError(`--output must be a plain file, and ${path} is not.`);
  const partial = `${path}.${process.pid}.partial`;
  const file = await open(partial, 'wx', existing?.mode).catch(cannotWrite);
  try {
    await produce((text) => file.appendFile(text).catch(cannotWrite));
    await file.sync().catch(cannotWrite);
    await file.close();
    await rename(partial, path).catch(cannotWrite);
  } finally {
    await file.close();
    await rm(partial, { force: true });
  }
}
