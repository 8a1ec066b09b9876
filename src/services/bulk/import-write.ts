import { setTimeout as sleep } from 'node:timers/promises';
import type { Actor } from '../../actor';
import { type Core, stampOf } from '../core';
import { GrantOutcome, type GrantResult, lockAndPlanGrants, writeGrants } from '../grants';
import { faultOf, type Verdicts } from './import-check';
import { deriveReference, identify } from './import-reference';
import { type Chunk, type GoodRow, isGood } from './import-rows';
import type { ImportTally } from './import-tally';

export interface Pace {
  /** Rows in one transaction. A claim by one of their users waits for it. */
  rows: number;
  /** Transactions in flight, so that one is prepared while the database works on another. */
  lanes: number;
  restMs: number;
}

export const MYSQL_PACE: Pace = { rows: 1000, lanes: 2, restMs: 0 };
/** The embedded database has one lock and no queue for it, so a server gets its turn only while the import rests. */
export const EMBEDDED_PACE: Pace = { rows: 250, lanes: 1, restMs: 5 };

/** The pass that grants the rows which the check found new. Each chunk commits by itself. */
export class ImportWrite {
  constructor(
    private readonly core: Core,
    private readonly actor: Actor,
    private readonly batch: string,
    private readonly verdicts: Verdicts,
    private readonly tally: ImportTally,
  ) {}

  async write(chunks: AsyncIterable<Chunk>, { lanes, restMs }: Pace): Promise<void> {
    const flights: Promise<void>[] = [];
    this.tally.startGranting();
    try {
      for await (const chunk of chunks) {
        const rows = chunk.rows.filter(isGood).filter(({ index }) => (this.verdicts[index] as number) > 0);
        if (rows.length === 0) continue;
        const flight = this.grant(rows);
        // A failure is thrown when its turn comes, and must not count as unhandled until then.
        flight.catch(() => undefined);
        if (flights.push(flight) === lanes) await flights.shift();
        if (restMs > 0) await sleep(restMs);
      }
      await Promise.all(flights);
    } finally {
      await Promise.allSettled(flights);
    }
  }

  private async grant(rows: GoodRow[]): Promise<void> {
    const { core, tally } = this;
    const grants = rows.map(({ index, grant }) => ({
      ...grant,
      reference:
        grant.reference ?? deriveReference(identify(grant, this.batch), this.verdicts[index] as number),
    }));
    const { results, newUserIds } = await core.db.transaction(async (tx) => {
      const plan = await lockAndPlanGrants(tx, grants);
      await writeGrants(tx, plan, stampOf(this.actor, core.clock));
      return plan;
    });

    // Since the check, a user may have been deleted, or another import may have granted the same rows.
    tally.newUserCount += newUserIds.length;
    rows.forEach((row, index) => {
      const result = results[index] as GrantResult;
      const fault = faultOf(result);
      if (fault) tally.invalid(row.row, [fault]);
      else if (result.outcome === GrantOutcome.DUPLICATE) tally.alreadyGranted(row);
      else tally.add(row.grant);
    });
  }
}
