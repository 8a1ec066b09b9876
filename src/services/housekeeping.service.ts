import type { Core } from './core';

export class HousekeepingService {
  constructor(private readonly core: Core) {}
}
