import type { Core } from '../core';

export class SpendingService {
  constructor(private readonly core: Core) {}
}
