import type { ReactNode } from 'react';
import type { ImportedReward, ImportProblem, ImportReport } from '../../../../src/domain/import-types';
import { formatAmount, formatCount, formatNumber } from '../../format/amounts';
import { rewardName } from '../../format/names';
import { formatTime } from '../../format/times';
import { Notice, type Tone } from '../../ui/notice';
import { type Column, Lines, Table } from '../table';
import { inFormWords } from './option-labels';

const PROBLEM_COLUMNS: Column<ImportProblem>[] = [
  {
    title: 'Problem',
    cell: ({ message, moreLikeIt }) => (
      <Lines
        main={inFormWords(message)}
        note={moreLikeIt > 0 ? `And ${formatNumber(moreLikeIt)} more like it.` : null}
      />
    ),
  },
  { title: 'Row', cell: ({ row }) => row },
  { title: 'Column', cell: ({ column }) => column },
];

const PREVIEW_COLUMNS: Column<ImportReport['preview'][number]>[] = [
  { title: 'User', cell: ({ row, reward }) => <Lines main={reward.userId} note={`Row ${row}`} /> },
  { title: 'Reward', cell: ({ reward }) => <Lines main={rewardName(reward)} note={reward.type} /> },
  { title: 'Amount', numeric: true, cell: ({ reward }) => formatAmount(reward.amount, reward.currency) },
  {
    title: 'Available',
    cell: ({ reward }) => (reward.availableAt ? formatTime(reward.availableAt) : 'At once'),
  },
  { title: 'Expires', cell: ({ reward }) => <Lines main={claimDeadline(reward)} note={lapseNote(reward)} /> },
  {
    title: 'Status',
    cell: ({ duplicate }) => (
      <span className={duplicate ? 'badge plain' : 'badge accent'}>
        {duplicate ? 'Already granted' : 'New'}
      </span>
    ),
  },
];

/** A reward cannot be claimed once its points have lapsed. */
function claimDeadline({ expiresAt, pointsExpiry }: ImportedReward): string {
  const [first] = [expiresAt, pointsExpiry && 'at' in pointsExpiry ? pointsExpiry.at : undefined].sort();
  return first ? formatTime(first) : 'Never';
}

function lapseNote({ pointsExpiry }: ImportedReward): string | null {
  if (!pointsExpiry) return null;
  return 'at' in pointsExpiry ? `Points lapse ${formatTime(pointsExpiry.at)}` : 'Points never lapse';
}

/** `confirm` is shown only with a preview that has something to grant. */
export function ReportSummary({ report, confirm }: { report: ImportReport; confirm: ReactNode }): ReactNode {
  const { dryRun, refused, rowCount, newCount, duplicateCount, invalidCount, newUserCount, file } = report;
  const [tone, headline] = verdictOf(report);
  return (
    <Notice tone={tone} action={dryRun && !refused && newCount > 0 && confirm}>
      <h2>{headline}</h2>
      <p>
        {formatCount(rowCount, 'row')}: {formatNumber(newCount)} new, {formatNumber(duplicateCount)} already
        granted, {formatNumber(invalidCount)} with problems. {formatCount(newUserCount, 'new user')}.
        {report.paidCount !== undefined &&
          ` ${formatCount(report.paidCount, 'reward')} ${dryRun || refused ? 'to pay' : 'paid'} at once.`}
      </p>
      <small>
        Read as {file.description}.
        {file.ignoredColumns.length > 0 && ` Ignored columns: ${file.ignoredColumns.join(', ')}.`}
      </small>
    </Notice>
  );
}

function verdictOf({ dryRun, refused, newCount, totals }: ImportReport): [Tone, string] {
  const total = totals.map(({ amount, currency }) => formatAmount(amount, currency)).join(' and ');
  if (refused) return ['bad', 'Correct or skip the rows with problems'];
  if (newCount === 0) return ['plain', 'There is nothing new to grant'];
  return dryRun ? ['accent', `Ready to grant ${total}`] : ['good', `Granted ${total}`];
}

export function ReportDetails({ report }: { report: ImportReport }): ReactNode {
  const { dryRun, warnings, problems, problemCount, preview } = report;
  return (
    <>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {inFormWords(warning)}
        </Notice>
      ))}
      {problemCount > 0 && (
        <section className="card">
          <header>
            <h2>{formatCount(problemCount, 'problem')}</h2>
          </header>
          <Table
            label="Problems"
            columns={PROBLEM_COLUMNS}
            rows={problems}
            keyOf={(_, index) => index}
            empty="None listed"
          />
        </section>
      )}
      {dryRun && (
        <section className="card">
          <header>
            <h2>The first rows, as they were understood</h2>
          </header>
          <Table
            label="Preview"
            columns={PREVIEW_COLUMNS}
            rows={preview}
            keyOf={({ row }) => row}
            empty="No row could be read"
          />
        </section>
      )}
    </>
  );
}
