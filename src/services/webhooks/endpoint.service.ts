import type { Core } from '../core';

export class EndpointService {
  constructor(private readonly core: Core) {}
}
