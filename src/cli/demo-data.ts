import { systemActor } from '../actor';
import type { App } from '../app';
import { stampOf } from '../services/core';
import type { RewardTerms } from '../services/grant-rules';
import { lockAndPlanGrants, writeGrants } from '../services/grants';

export const DEMO_USER = 'demo';

/** Fixed, so that GraphiQL's claim example runs as it is. */
export const DEMO_REWARD_IDS = [1, 2, 3, 4, 5].map((n) => `00000000-0000-7000-8000-00000000000${n}`);

const ACTOR = systemActor('demo');
const HOUR = 3_600_000;

export async function seedDemo({ db, clock, services }: App): Promise<void> {
  const inHours = (hours: number): Date => new Date(clock().getTime() + hours * HOUR);
  const inbox: Omit<RewardTerms, 'currency'>[] = [
    { type: 'ATTENDANCE', title: 'Daily check-in', amount: 100, expiresAt: inHours(20) },
    { type: 'MISSION', title: 'Finish the tutorial', amount: 250, expiresAt: inHours(6 * 24) },
    { type: 'REFERRAL', title: 'A friend joined', amount: 500 },
    { type: 'EVENT', title: 'Weekend bonus', amount: 300, expiresAt: inHours(-3) },
    { type: 'LEVEL_UP', title: 'Season opener', amount: 1000, availableAt: inHours(2 * 24) },
  ];
  await services.users.upsert(ACTOR, { id: DEMO_USER, name: 'Demo User', email: 'demo@example.com' });
  await db.transaction(async (tx) => {
    const plan = await lockAndPlanGrants(
      tx,
      inbox.map((terms) => ({ ...terms, userId: DEMO_USER, currency: 'POINTS' })),
    );
    const rewards = plan.rewards.map((reward, index) => ({
      ...reward,
      id: DEMO_REWARD_IDS[index] ?? reward.id,
    }));
    await writeGrants(tx, { ...plan, rewards }, stampOf(ACTOR, clock));
  });
}
