import type { Core } from '../core';

export class CampaignService {
  constructor(private readonly core: Core) {}
}
