import { Entity } from '@mikro-orm/core';
import { Text, Time } from './columns';

/** When a change is made, and by whom (an actor's label). */
export interface Stamp {
  readonly at: Date;
  readonly by: string;
}

@Entity({ abstract: true })
export abstract class Audited {
  @Time() createdAt: Date;
  @Text(140) createdBy: string;
  @Time() updatedAt: Date;
  @Text(140) updatedBy: string;
  @Time({ nullable: true }) deletedAt: Date | null = null;

  constructor({ at, by }: Stamp) {
    this.createdAt = this.updatedAt = at;
    this.createdBy = this.updatedBy = by;
  }

  touch({ at, by }: Stamp): void {
    this.updatedAt = at;
    this.updatedBy = by;
  }
}

/** The same columns, for a row that a bulk statement inserts. */
export function auditColumns({ at, by }: Stamp): Record<string, Date | string> {
  return { created_at: at, created_by: by, updated_at: at, updated_by: by };
}
