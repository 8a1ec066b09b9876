import { createHash } from 'node:crypto';
import { Role, tokenActor } from '../../domain/actor';
import { BatchPolicy } from '../../services/partial-success';
import type { Grant } from '../../services/rewards/grant-rules';
import { BACKEND, type Past } from './past';

const MEMBERS = {
  amara: 'Amara Okafor',
  bruno: 'Bruno Costa',
  chloe: 'Chloé Martin',
  dev: 'Dev Patel',
  elif: 'Elif Yılmaz',
  freya: 'Freya Lindqvist',
  hana: 'Hana Sato',
  minjun: 'Min-jun Park',
};

const ACTIVITIES = [
  { chance: 0.75, type: 'ATTENDANCE', title: 'Daily check-in', amount: 100, currency: 'POINTS', days: 2 },
  { chance: 0.25, type: 'MISSION', title: 'Weekly mission', amount: 250, currency: 'POINTS', days: 7 },
  { chance: 0.06, type: 'REFERRAL', title: 'A friend joined', amount: 500, currency: 'POINTS', days: 30 },
  { chance: 0.15, type: 'LEVEL_UP', title: 'Level up', amount: 5, currency: 'GEMS', days: 14 },
];

const CLAIM_CHANCE = 0.5;

export async function addMembers({ services }: Past): Promise<void> {
  for (const [id, name] of Object.entries(MEMBERS)) {
    await services.users.upsert(BACKEND, { id, name, email: `${id}@example.com` });
  }
}

/** One day of the members earning rewards, claiming some, and letting others expire. */
export async function liveDay(past: Past, daysAgo: number): Promise<void> {
  const { rewards, claims, rewardExpiry, pointExpiry } = past.services;
  const ids = Object.keys(MEMBERS);

  past.goBack(daysAgo, 50);
  await rewardExpiry.sweep();
  await pointExpiry.sweep();
  const date = past.inDays(0).toISOString().slice(0, 10);
  const earned = ids.flatMap((userId): Grant[] =>
    ACTIVITIES.filter(({ chance, type }) => roll(daysAgo, userId, type) < chance).map(
      ({ chance, days, ...terms }) => ({
        ...terms,
        userId,
        reference: `${terms.type.toLowerCase()}:${date}`,
        expiresAt: past.inDays(days),
      }),
    ),
  );
  await rewards.grant(BACKEND, { rewards: earned, policy: BatchPolicy.ALL_OR_NOTHING });

  past.goBack(daysAgo, 35);
  const visitors = ids.filter((id) => roll(daysAgo, id, 'claim') < CLAIM_CHANCE);
  await Promise.all(visitors.map((id) => claims.claimAll(tokenActor(id, Role.User), {})));
}

/** From 0 to 1, and the same on every run. */
function roll(...seed: (string | number)[]): number {
  return createHash('sha256').update(seed.join()).digest().readUInt32BE() / 2 ** 32;
}
