import type { Core } from '../core';

export class CatalogService {
  constructor(private readonly core: Core) {}
}
