import type { Core } from '../core';

export class DeliveryService {
  constructor(private readonly core: Core) {}
}
