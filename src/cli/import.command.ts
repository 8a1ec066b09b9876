import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { systemActor } from '../domain/actor';
import type { App } from '../app';
import { loadConfig } from '../config/config';
import { embeddedPath } from '../config/data-dir';
import type { ImportOptions, ImportProblem } from '../domain/import-types';
import { keepHeapSmall } from './heap';
import {
  describeProblems,
  describeSummary,
  describeWarnings,
  listProblems,
  toJsonLine,
} from './import-output';
import { Progress } from './progress';
import { stopSignal, withApp } from './run';
import { writeOut } from './stdout';

interface Flags extends ImportOptions {
  json?: boolean;
  allProblems?: boolean;
}

export const importCommand = new Command('import')
  .description('grant the rewards in a CSV, TSV or xlsx file; running it again grants nothing twice')
  .argument(
    '<file>',
    'with the columns user_id, type, amount, and optionally currency, title, reference, available_at, expires_at, points_expire_at',
  )
  .option('--dry-run', 'report what would be granted, and write nothing')
  .option('--json', 'a dry run that prints only the rows as understood, one JSON object a line')
  .option('--skip-invalid', 'grant the good rows even if some are bad')
  .option('--auto-claim', 'pay the new rewards into the wallets at once, with no visit to the inbox')
  .option('--all-problems', 'list every problem, not only the first of each kind')
  .option('--batch <name>', "name a deliberate repeat, such as next week's file")
  .option(
    '--column <column=name>',
    "a column's name in the file, such as user_id=회원번호; repeat it for each",
    (choice, earlier: string[] = []) => [...earlier, choice],
  )
  .option('--timezone <zone>', 'the zone of times with no offset, such as Asia/Seoul, UTC or +09:00')
  .option('--date-format <pattern>', 'such as DD/MM/YYYY or MM/DD/YY')
  .option('--dst <earlier|later>', 'the instant to take for a time that a clock change skips or repeats')
  .option('--number-format <1,000|1.000>', 'how the file writes a thousand')
  .option('--amount-unit <unit>', 'a unit beside the amounts, such as 원, of which one is one point')
  .option('--encoding <name>', 'such as utf-8, cp949 or windows-1252')
  .option('--delimiter <character>', 'one character, or tab')
  .option('--sheet <name>', "a workbook's sheet, by name or by position from 1")
  .option('--hidden-rows <include|skip>', "what to do with a sheet's hidden and filtered-out rows")
  .option('--literal-ids', 'take ids and references as written, even ones like 1.23E+15 or Total')
  .action(async (path: string, flags: Flags) => {
    keepHeapSmall();
    const config = loadConfig(process.env);
    const dryRun = flags.dryRun || flags.json;
    const work = (app: App): Promise<void> => importFile(app, path, { ...flags, dryRun });
    if (config.DATABASE_URL || existsSync(embeddedPath(config))) return withApp(work, config);

    // In the wrong folder an import would otherwise seem to succeed, into a database that no server reads.
    if (!flags.json)
      console.error(`There is no database at ${embeddedPath(config)} yet; an import creates it.`);
    if (!dryRun) return withApp(work, config);
    const scratch = await mkdtemp(join(tmpdir(), 'claimbox-dry-run-'));
    await withApp(work, { ...config, DATA_DIR: scratch }).finally(() => rm(scratch, { recursive: true }));
  });

async function importFile({ services }: App, path: string, flags: Flags): Promise<void> {
  const stopping = new AbortController();
  void stopSignal().then(() => stopping.abort());
  const progress = new Progress();
  const onProblems = (problems: ImportProblem[]): Promise<void> => {
    progress.stop();
    // Waiting for the write lets a slow reader slow the check down instead of filling memory.
    return new Promise((resolve) => process.stderr.write(listProblems(problems), () => resolve()));
  };
  const report = await services.imports
    .run(systemActor('import'), path, {
      ...flags,
      signal: stopping.signal,
      // Rows on their way to the terminal would tear the bar.
      onProgress: (pass, fraction) => (pass === 'Printing' ? progress.stop() : progress.show(pass, fraction)),
      onProblems: flags.allProblems ? onProblems : undefined,
      onRows: flags.json ? (rewards) => writeOut(rewards.map(toJsonLine).join('')) : undefined,
    })
    .finally(() => progress.stop());

  process.stderr.write(describeProblems(report, flags.allProblems ?? false));
  if (flags.json) process.stderr.write(describeWarnings(report));
  else await writeOut(describeSummary(report));
  if (report.invalidCount > 0 && !flags.skipInvalid) process.exitCode = 1;
}
