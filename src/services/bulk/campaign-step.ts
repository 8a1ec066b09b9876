import type { JobStep } from '../job-step';

export const grantCampaignChunk: JobStep = () =>
  Promise.resolve({ error: 'This version cannot run campaigns.' });
