import type { Session } from '../../db/session';
import type { Job } from '../../entities/job.entity';
import { countOtherTerms } from '../../repositories/rewards/campaign.repository';
import type { RewardTerms } from './grant-rules';
import { toReward } from './grants';

/** What a campaign grants. As JSON, it is its job's parameters. */
export type Campaign = RewardTerms & {
  metadata: unknown;
  reference: string;
  title: string | null;
  availableAt: Date | null;
  expiresAt: Date | null;
};

/** Every field, in a fixed order, so that the same terms give the same JSON. */
export function toCampaign(terms: RewardTerms & { reference: string }): Campaign {
  const { reference, type, amount, currency, title = null, metadata = null, availableAt, expiresAt } = terms;
  const { at, afterDays = null, never = null } = terms.pointsExpiry ?? {};
  return {
    reference,
    type,
    amount,
    currency,
    title,
    metadata,
    availableAt: availableAt ? new Date(availableAt) : null,
    expiresAt: expiresAt ? new Date(expiresAt) : null,
    // Left out of the JSON when it is not given, so that a campaign which version 1 started still matches.
    pointsExpiry: terms.pointsExpiry ? { at: at ? new Date(at) : null, afterDays, never } : undefined,
  };
}

export function campaignOf(job: Pick<Job, 'parameters'>): Campaign {
  return toCampaign(JSON.parse(job.parameters) as Campaign);
}

/** Says so if active users hold the campaign's reference with other terms. Granting would pass them over. */
export async function describeConflicts(session: Session, campaign: Campaign): Promise<string | undefined> {
  const count = await countOtherTerms(session, toReward({ ...campaign, userId: '' }));
  if (count === 0) return undefined;
  return `${count === 1 ? '1 user has' : `${count} users have`} a reward with this reference and other terms.`;
}
