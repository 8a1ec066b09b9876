import { Role, tokenActor } from '../../domain/actor';
import type { Refusal } from '../../domain/errors';
import { createServices, type Services } from '../../services';
import { Metrics } from '../../runtime/metrics';
import type { Core } from '../../services/core';

export const HOUR = 3_600_000;

export const BACKEND = tokenActor('backend', Role.Service);
export const SUPPORT = tokenActor('kim', Role.Admin);

/** The real services on a clock that is set back, so that the sample history obeys every rule. */
export class Past {
  readonly core: Core;
  readonly services: Services;
  private time: number;

  constructor(private readonly present: Core) {
    this.time = present.clock().getTime();
    this.core = { ...present, metrics: new Metrics(), clock: () => new Date(this.time) };
    this.services = createServices(this.core);
  }

  goBack(days: number, minutes = 0): void {
    this.time = this.present.clock().getTime() - days * 24 * HOUR - minutes * 60_000;
  }

  inDays(days: number): Date {
    return new Date(this.time + days * 24 * HOUR);
  }
}

export async function accepted<Report extends { userErrors: Refusal[] }>(
  work: Promise<Report>,
): Promise<Report> {
  const report = await work;
  const [refusal] = report.userErrors;
  if (refusal) throw new Error(`The sample data was refused: ${refusal.message}`);
  return report;
}
