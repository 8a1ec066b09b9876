import type { Config } from '../../config/config';
import type { Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import { Job, JobKind } from '../../entities/job.entity';
import { newId } from '../../domain/ids';
import { lockAccounts } from '../../repositories/wallet/account.repository';
import { add } from '../../repositories/entity.repository';
import { findInRanges, type InboxRange, measureRange } from '../../repositories/rewards/settle.repository';
import { BatchPolicy } from '../partial-success';
import { decideClaim } from './claim-outcomes';
import { payClaims } from './claim-payment';
import type { JobStep } from '../jobs/job-step';
import { barrierTo } from '../wallet/balance-rules';
import { openLedger } from '../wallet/open-ledger';

/** How many rewards `claimAllRewards` takes at once, and its job in each chunk. */
export const CLAIM_ALL_CHUNK = 1000;

type Parameters = Omit<InboxRange, 'afterId'>;

/** Queues a job for what is claimable in the range, if anything is. Rewards granted later are left to the user. */
export async function queueRemainder(
  tx: Transaction,
  range: InboxRange,
  stamp: Stamp,
): Promise<string | null> {
  const { count, lastId } = await measureRange(tx, range, stamp.at);
  if (lastId === null) return null;
  const { userId, type, afterId = null } = range;
  const parameters: Parameters = { userId, type, upToId: lastId };
  return add(
    tx,
    new Job({ kind: JobKind.CLAIM_REMAINDER, userId, parameters, position: afterId, total: count }, stamp),
  ).id;
}

export function claimRemainder(config: Config): JobStep {
  return async (tx, job, clock) => {
    const range = { ...(JSON.parse(job.parameters) as Parameters), afterId: job.position };
    const accounts = await lockAccounts(tx, [range.userId]);
    const account = accounts.get(range.userId);
    const barrier = account && barrierTo(account);
    if (!account || barrier) return { error: barrier?.message ?? 'This user does not exist.' };

    const now = clock();
    const rewards = await findInRanges(tx, [range], CLAIM_ALL_CHUNK, now);
    const rewardIds = rewards.map((reward) => reward.id);
    const ledger = await openLedger(tx, config, accounts, now);
    const decision = decideClaim(rewards, account, BatchPolicy.PARTIAL, now);
    if (decision.winners.length > 0) {
      const stamp = { at: now, by: job.createdBy };
      await payClaims(ledger, [{ claimId: newId(), account, rewardIds, decision, stamp }]);
    }
    return {
      processed: rewards.length,
      position: rewards.length === CLAIM_ALL_CHUNK ? rewardIds.at(-1) : undefined,
    };
  };
}
