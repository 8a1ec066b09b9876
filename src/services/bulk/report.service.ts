import type { Core } from '../core';

export class ReportService {
  constructor(private readonly core: Core) {}
}
