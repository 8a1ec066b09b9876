import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import type { Actor } from '../../domain/actor';
import type { Config } from '../../config/config';
import { UserStatus } from '../../entities/user.entity';
import { claimGrants } from '../rewards/auto-claim';
import { type Core, stampOf } from '../core';
import { GrantOutcome, type GrantResult, lockAndPlanGrants, writeGrants } from '../rewards/grants';
import { faultOf, type Verdicts } from './import-check';
import { identify, withReference } from './import-reference';
import { type Chunk, type GoodRow, isGood } from './import-rows';
import { type ImportTally, obstacleTo } from './import-tally';

export interface Pace {
  /** Rows in one transaction. A claim by one of their users waits for it. */
  rows: number;
  /** Transactions in flight, so that one is prepared while the database works on another. */
  writers: number;
  restMs: number;
}

export function paceFor({ DATABASE_URL, DATABASE_POOL_SIZE }: Config): Pace {
  // The embedded database has one lock and no queue for it, so a server gets its turn only while the import rests.
  if (!DATABASE_URL) return { rows: 250, writers: 1, restMs: 5 };
  return { rows: 500, writers: Math.min(3, Math.floor(DATABASE_POOL_SIZE / 4)), restMs: 0 };
}

interface Writer {
  rows: GoodRow[];
  flight: Promise<void>;
}

/** The pass that grants the rows which the check found new. Each chunk commits by itself. */
export class ImportWrite {
  constructor(
    private readonly core: Core,
    private readonly actor: Actor,
    private readonly batch: string,
    private readonly verdicts: Verdicts,
    private readonly tally: ImportTally,
  ) {}

  async write(chunks: AsyncIterable<Chunk>, pace: Pace): Promise<void> {
    const writers = Array.from({ length: pace.writers }, (): Writer => ({
      rows: [],
      flight: Promise.resolve(),
    }));
    const send = async (writer: Writer): Promise<void> => {
      await writer.flight;
      if (pace.restMs > 0) await sleep(pace.restMs);
      writer.flight = this.grant(writer.rows.splice(0));
      // A failure is thrown when its turn comes, and must not count as unhandled until then.
      writer.flight.catch(() => undefined);
    };
    this.tally.startGranting();
    try {
      for await (const { rows } of chunks) {
        for (const row of rows) {
          if (!isGood(row) || (this.verdicts[row.index] as number) <= 0) continue;
          // A user keeps to one writer, so that writers never wait for each other's locks.
          const writer = writers[crc32(row.grant.userId) % writers.length] as Writer;
          if (writer.rows.push(row) === pace.rows) await send(writer);
        }
      }
      for (const writer of writers) if (writer.rows.length > 0) await send(writer);
      await Promise.all(writers.map((writer) => writer.flight));
    } finally {
      await Promise.allSettled(writers.map((writer) => writer.flight));
    }
  }

  private async grant(rows: GoodRow[]): Promise<void> {
    const { core, tally } = this;
    const grants = rows.map(({ index, grant }) =>
      withReference(grant, this.verdicts[index] as number, () => identify(grant, this.batch)),
    );
    const { plan, unpaid, at } = await core.db.transaction(async (tx) => {
      const plan = await lockAndPlanGrants(tx, grants, core.clock);
      const stamp = stampOf(this.actor, core.clock);
      await writeGrants(tx, plan, stamp);
      return {
        plan,
        unpaid: tally.autoClaim && (await claimGrants(tx, core.config, plan, stamp)),
        at: stamp.at,
      };
    });
    const { results, newUserIds, accounts } = plan;
    const whyUnpaid = ({ grant }: GoodRow): ReturnType<typeof obstacleTo> =>
      obstacleTo(grant, accounts.get(grant.userId)?.status !== UserStatus.INACTIVE, at) ?? 'walletFull';

    // Since the check, a user may have been deleted, or another import may have granted the same rows.
    tally.newUserCount += newUserIds.length;
    rows.forEach((row, index) => {
      const result = results[index] as GrantResult;
      const fault = faultOf(result);
      if (fault) tally.invalid(row.row, [fault]);
      else if (result.outcome === GrantOutcome.DUPLICATE) tally.alreadyGranted(row);
      else {
        tally.add(row.grant);
        if (unpaid) tally.payment(row, unpaid.has(result.rewardId as string) ? whyUnpaid(row) : undefined);
      }
    });
  }
}
