import type { Transaction } from '../../db/session';
import type { Stamp } from '../../entities/audited';
import { markCancelled, type RewardState } from '../../repositories/rewards/settle.repository';
import { recordEvents, rewardEvents } from '../events/outbox';

/** Withdraws pending rewards, with their events. */
export async function cancelPending(
  tx: Transaction,
  rewards: RewardState[],
  reason: string | null,
  stamp: Stamp,
): Promise<void> {
  await markCancelled(tx, rewards, reason, stamp);
  await recordEvents(tx, rewardEvents('rewards.cancelled', rewards), stamp.at);
}
