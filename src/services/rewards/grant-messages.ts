import { RewardStatus, statusAt } from '../../entities/reward.entity';
import type { NewReward, ReferencedReward } from '../../repositories/rewards/grant.repository';

// What a caller should know of a grant that succeeds and yet will not pay as they may expect.

const GRANT_AGAIN = 'To pay the user, grant it again under a new reference.';

export const STILL_PENDING =
  'The earlier reward with this reference is still pending: autoClaim pays only new ones.';

export function describeGranted({ expiresAt, reference }: NewReward, now: Date): string | undefined {
  if (!expiresAt || expiresAt > now) return undefined;
  const advice = reference === null ? '' : ` Its reference is now used. ${GRANT_AGAIN}`;
  return `It has already expired, at ${expiresAt.toISOString()}, and can never be claimed.${advice}`;
}

export function describeDuplicate(
  earlier: ReferencedReward,
  asked: NewReward,
  now: Date,
): string | undefined {
  const subject = 'The earlier reward with this reference';
  switch (statusAt(earlier, now)) {
    case RewardStatus.EXPIRED:
      return `${subject} expired at ${earlier.expiresAt?.toISOString()}, and can never be claimed. ${GRANT_AGAIN}`;
    case RewardStatus.CANCELLED:
      return `${subject} was cancelled, and can never be claimed. ${GRANT_AGAIN}`;
    case RewardStatus.CLAIMED:
      return undefined;
    case RewardStatus.PENDING:
      return hasSameDates(earlier, asked) ? undefined : `${subject} has other dates, and keeps them.`;
  }
}

function hasSameDates(earlier: ReferencedReward, asked: NewReward): boolean {
  const dates = ['availableAt', 'expiresAt', 'pointsExpireAt', 'pointsLifetimeDays'] as const;
  return dates.every((field) => earlier[field]?.valueOf() === asked[field]?.valueOf());
}
