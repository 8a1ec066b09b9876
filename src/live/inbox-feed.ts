import type { Core } from '../services/core';

export class InboxFeed {
  constructor(private readonly core: Core) {}

  async close(): Promise<void> {}
}
