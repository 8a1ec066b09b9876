import { UserStatus } from '../../entities/user.entity';
import { lockAccounts } from '../../repositories/wallet/account.repository';
import { findUsersAfter } from '../../repositories/rewards/campaign.repository';
import { planGrants, writeGrants } from './grants';
import type { JobStep } from '../jobs/job-step';
import { campaignOf, describeConflicts } from './campaign';

/** A claim by one of a chunk's users waits for the chunk, and on the embedded database every request does. */
export const CAMPAIGN_CHUNK = 200;

export const grantCampaignChunk: JobStep = async (tx, job, clock) => {
  const campaign = campaignOf(job);
  const users = await findUsersAfter(tx, job.position, CAMPAIGN_CHUNK);
  if (users.length === 0) {
    // Any conflicting rewards were granted after the campaign began. They are reported only at the end, because
    // stopping at the first would leave other users unpaid.
    const conflicts = await describeConflicts(tx, campaign);
    if (conflicts) return { error: `${conflicts} Every other user has been granted this one.` };
    return { processed: 0, position: undefined };
  }

  // Users created after the start are left out. Otherwise whether they got the reward would depend on how their id
  // sorts.
  const ids = users.filter((user) => user.createdAt <= job.createdAt).map((user) => user.id);
  const accounts = await lockAccounts(tx, ids);
  const grants = [...accounts.values()]
    .filter(({ status, deleted }) => status === UserStatus.ACTIVE && !deleted)
    .map(({ userId }) => ({ ...campaign, userId }));
  const at = clock();
  await writeGrants(tx, await planGrants(tx, grants, accounts, at), { at, by: job.createdBy });
  return { processed: grants.length, position: users.at(-1)?.id };
};
