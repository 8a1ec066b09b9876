import type { Actor } from '../../domain/actor';
import { Job, JobKind } from '../../entities/job.entity';
import { badInput, type Refusal } from '../../domain/errors';
import {
  countAudience,
  findOpenCampaigns,
  lockCampaignStarts,
} from '../../repositories/rewards/campaign.repository';
import { add } from '../../repositories/entity.repository';
import { type Core, stampOf } from '../core';
import { check } from '../input-rules';
import { pastExpiryProblem } from '../wallet/lifetimes';
import { findTermsProblems, type RewardTerms } from './grant-rules';
import { campaignOf, describeConflicts, toCampaign } from './campaign';

export interface CampaignReport {
  jobId: string | null;
  userErrors: Refusal[];
}

export class CampaignService {
  constructor(private readonly core: Core) {}

  /** While a campaign runs, starting it again gives its job. Afterwards, a new job grants to those it missed. */
  async start(actor: Actor, terms: RewardTerms & { reference: string }): Promise<CampaignReport> {
    const { db, clock, config } = this.core;
    const [fault] = findTermsProblems(terms, config.CURRENCIES);
    if (fault) throw badInput(fault.field, fault.problem);
    if (terms.expiresAt && terms.expiresAt <= clock()) throw badInput('expiresAt', 'must be in the future');
    check('pointsExpiry', pastExpiryProblem(terms.pointsExpiry, clock()));
    const campaign = toCampaign(terms);

    // Both read every user, so they stay out of the transaction.
    const conflicts = await describeConflicts(db.read(), campaign);
    if (conflicts) return refuse(conflicts);
    const total = await countAudience(db.read());

    return db.transaction(async (tx) => {
      await lockCampaignStarts(tx, stampOf(actor, clock));
      const open = await findOpenCampaigns(tx);
      const twin = open.find((job) => campaignOf(job).reference === campaign.reference);
      if (twin && twin.parameters !== JSON.stringify(campaign)) {
        return refuse('A campaign with this reference and other terms is under way.');
      }
      const plan = { kind: JobKind.CAMPAIGN, userId: null, parameters: campaign, position: null, total };
      const job = twin ?? add(tx, new Job(plan, stampOf(actor, clock)));
      return { jobId: job.id, userErrors: [] };
    });
  }
}

function refuse(reason: string): CampaignReport {
  const message = `${reason} Repeat those terms exactly, or choose a new reference.`;
  return {
    jobId: null,
    userErrors: [{ code: 'REFERENCE_CONFLICT', message, field: ['input', 'reference'] }],
  };
}
