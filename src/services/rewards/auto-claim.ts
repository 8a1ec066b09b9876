import type { Config } from '../../config/config';
import type { Transaction } from '../../db/session';
import { newId } from '../../domain/ids';
import type { Stamp } from '../../entities/audited';
import { RewardStatus } from '../../entities/reward.entity';
import { MAX_BALANCE } from '../../entities/wallet/wallet.entity';
import type { NewReward } from '../../repositories/rewards/grant.repository';
import { groupBy } from '../../runtime/group-by';
import { ClaimOutcome, decideClaim } from '../claims/claim-outcomes';
import { type ClaimPayment, payClaims } from '../claims/claim-payment';
import { BatchPolicy } from '../partial-success';
import { barrierTo, emptyAccount } from '../wallet/balance-rules';
import { openLedger } from '../wallet/open-ledger';
import type { LockedGrantPlan } from './grants';

/**
 * Pays the rewards that `writeGrants` has just inserted, as one claim for each user, in a fixed number of statements.
 * For each reward that it could not pay, it gives the reason by the reward's id.
 */
export async function claimGrants(
  tx: Transaction,
  config: Config,
  { rewards, accounts }: LockedGrantPlan,
  stamp: Stamp,
): Promise<Map<string, string>> {
  const ledger = await openLedger(tx, config, accounts, stamp.at);
  const unpaid = new Map<string, string>();
  const payments: ClaimPayment[] = [];
  for (const [userId, own] of groupBy(rewards, (reward) => reward.userId)) {
    const account = accounts.get(userId) ?? emptyAccount(userId);
    if (barrierTo(account)) {
      for (const { id } of own) unpaid.set(id, 'It stays pending, because the user is inactive.');
      continue;
    }
    const states = own.map((reward) => ({ status: RewardStatus.PENDING, version: 1, ...reward }));
    const { outcomes, winners, totals } = decideClaim(states, account, BatchPolicy.PARTIAL, stamp.at);
    own.forEach((reward, index) => {
      if (outcomes[index] !== ClaimOutcome.CLAIMED) unpaid.set(reward.id, whyUnpaid(reward, outcomes[index]));
    });
    if (winners.length === 0) continue;
    // The user asked for nothing, so what stays pending is no failure of the claim.
    const decision = { outcomes: winners.map(() => ClaimOutcome.CLAIMED), winners, totals };
    payments.push({ claimId: newId(), account, rewardIds: winners.map(({ id }) => id), decision, stamp });
  }
  await payClaims(ledger, payments);
  return unpaid;
}

function whyUnpaid(
  { currency, availableAt, expiresAt }: NewReward,
  outcome: ClaimOutcome | undefined,
): string {
  switch (outcome) {
    case ClaimOutcome.NOT_YET_AVAILABLE:
      return `It stays pending, because it is not available until ${availableAt?.toISOString()}.`;
    case ClaimOutcome.BALANCE_LIMIT:
      return `It stays pending, because it would take the ${currency} balance past ${MAX_BALANCE}.`;
    default:
      return `It was not paid, because it expired at ${expiresAt?.toISOString()}.`;
  }
}
