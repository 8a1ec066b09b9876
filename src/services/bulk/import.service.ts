import type { Core } from '../core';

export class ImportService {
  constructor(private readonly core: Core) {}
}
