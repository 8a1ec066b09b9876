import type { Core } from '../core';

export class OrderService {
  constructor(private readonly core: Core) {}
}
