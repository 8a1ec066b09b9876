import { useQuery } from '@apollo/client/react';
import type { ReactNode } from 'react';
import { graphql } from '../../api/graphql';
import { formatAmount } from '../../format/amounts';
import { rewardName } from '../../format/names';
import { formatTime } from '../../format/times';
import { PagedTable } from '../paged-table';
import { StatusBadge } from '../status-badge';
import { Lines } from '../table';
import { ViewHeader } from '../view-header';
import { CampaignProgress, JobProgress } from './campaign-progress';
import { StartCampaignButton } from './start-campaign-button';
import { StopCampaignButton } from './stop-campaign-button';

const CampaignsQuery = graphql(
  `
    query Campaigns($after: String) {
      jobs(kind: CAMPAIGN, after: $after) {
        nodes {
          ...JobProgress
          createdAt
          createdBy
          campaign {
            reference
            title
            type
            amount
            currency
          }
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  `,
  [JobProgress],
);

export function CampaignsView(): ReactNode {
  const query = useQuery(CampaignsQuery, { fetchPolicy: 'cache-and-network' });
  return (
    <>
      <ViewHeader title="Campaigns" about="One reward for every active user, granted in the background.">
        <StartCampaignButton />
      </ViewHeader>
      <section className="card">
        <PagedTable
          label="Campaigns"
          query={query}
          list={({ jobs }) => jobs}
          empty="No recent campaigns"
          columns={[
            {
              title: 'Campaign',
              cell: ({ campaign }) =>
                campaign && <Lines main={rewardName(campaign)} note={campaign.reference} />,
            },
            {
              title: 'Each gets',
              numeric: true,
              cell: ({ campaign }) => campaign && formatAmount(campaign.amount, campaign.currency),
            },
            {
              title: 'Status',
              cell: (job) => <Lines main={<StatusBadge status={job.status} />} note={job.error} />,
            },
            { title: 'Progress', cell: (job) => <CampaignProgress job={job} /> },
            {
              title: 'Started',
              cell: (job) => <Lines main={formatTime(job.createdAt)} note={job.createdBy} />,
            },
            { title: '', cell: (job) => !job.finishedAt && <StopCampaignButton id={job.id} /> },
          ]}
        />
      </section>
    </>
  );
}
