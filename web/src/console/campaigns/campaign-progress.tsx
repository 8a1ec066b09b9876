import { skipToken, useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql, type ResultOf } from '../../api/graphql';
import { formatCount, formatNumber } from '../../format/amounts';

const POLL_MS = 1000;

export const JobProgress = graphql(`
  fragment JobProgress on Job {
    id
    status
    processed
    total
    error
    finishedAt
  }
`);

const ProgressQuery = graphql(
  `
    query Progress($id: ID!) {
      job(id: $id) {
        ...JobProgress
      }
    }
  `,
  [JobProgress],
);

/** Polls until the job ends. The answers reach its whole row through the cache. */
export function CampaignProgress({ job }: { job: ResultOf<typeof JobProgress> }): ReactNode {
  const { id, status, processed, finishedAt } = job;
  useQuery(ProgressQuery, finishedAt ? skipToken : { variables: { id }, pollInterval: POLL_MS });
  // The total is counted at the start, and users may come or go while it runs.
  const total = status === 'SUCCEEDED' ? processed : Math.max(job.total ?? 0, processed);
  return (
    <span className="lines">
      <progress aria-label="Progress" value={processed} max={total || 1} />
      <small>
        {formatNumber(processed)} of {formatCount(total, 'user')}
      </small>
    </span>
  );
}
