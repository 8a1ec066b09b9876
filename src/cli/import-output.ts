import { printable } from '../files/file-error';
import type { ImportedReward, ImportProblem, ImportReport } from '../domain/import-types';

function number(value: number | string): string {
  return BigInt(value).toLocaleString('en-US');
}

function counted(count: number, noun: string): string {
  return `${number(count)} ${noun}${count === 1 ? '' : 's'}`;
}

function toText(lines: string[]): string {
  return lines.map((line) => `${printable(line)}\n`).join('');
}

/** JSON lets through some characters that a terminal acts on, such as those that reverse the text. */
export function toJsonLine(reward: ImportedReward): string {
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const json = JSON.stringify(reward);
  return `${json.replace(/[\p{Cc}\p{Cf}\u2028\u2029]/gu, (found) => found.split('').map(escape).join(''))}\n`;
}

export function listProblems(problems: ImportProblem[]): string {
  const lines = problems.flatMap(({ row, column, message, moreLikeIt }) => [
    `Row ${row}${column ? `, ${column}` : ''}: ${message}`,
    ...(moreLikeIt > 0 ? [`  ... and ${number(moreLikeIt)} more like it.`] : []),
  ]);
  return toText(lines);
}

export function describeProblems(report: ImportReport, allListed: boolean): string {
  const { problems, problemCount, invalidCount, refused } = report;
  const lines: string[] = [];
  if (!allListed && problemCount > problems.length)
    lines.push(`Pass --all-problems to list all ${number(problemCount)}.`);
  if (refused) {
    const advice = 'Mend the file, or pass --skip-invalid to grant the other rows.';
    lines.push(`Nothing was granted: the file has ${counted(invalidCount, 'bad row')}. ${advice}`);
  }
  return listProblems(problems) + toText(lines);
}

export function describeWarnings({ file, warnings }: ImportReport): string {
  const ignored =
    file.ignoredColumns.length > 0 ? [`Ignored columns: ${file.ignoredColumns.join(', ')}.`] : [];
  return toText([...ignored, ...warnings].map((warning) => `Warning: ${warning}`));
}

export function describeSummary(report: ImportReport): string {
  const { dryRun, refused, paidCount } = report;
  const facts = [
    ['File', report.file.description],
    ['Rows', number(report.rowCount)],
    [refused ? 'Good and new' : dryRun ? 'To grant' : 'Granted', number(report.newCount)],
    ...report.totals.map(({ currency, count, amount }) => [
      `  ${currency}`,
      `${number(amount)} in ${counted(count, 'reward')}`,
    ]),
    ...(paidCount === undefined ? [] : [[refused || dryRun ? 'To pay' : 'Paid', number(paidCount)]]),
    ['Duplicates', number(report.duplicateCount)],
    ['Bad rows', number(report.invalidCount)],
    ['New users', number(report.newUserCount)],
  ];
  return (
    toText(facts.map(([label, value]) => `${`${label}:`.padEnd(13)} ${value}`)) +
    describeWarnings(report) +
    (dryRun ? 'This was a dry run: nothing was written.\n' : '')
  );
}
