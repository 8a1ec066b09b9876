import { systemActor } from '../domain/actor';
import type { App } from '../app';
import { stampOf } from '../services/core';
import type { RewardTerms } from '../services/rewards/grant-rules';
import { lockAndPlanGrants, writeGrants } from '../services/rewards/grants';
import { cashbackStoryOf } from './demo/cashback';
import { addMembers, liveDay } from './demo/members';
import { HOUR, Past } from './demo/past';
import { openShop } from './demo/shop';
import { storyOf } from './demo/story';

export const DEMO_USER = 'demo';

/** Fixed, so that GraphiQL's claim example runs as it is. */
export const DEMO_REWARD_IDS = [1, 2, 3, 4, 5].map((n) => `00000000-0000-7000-8000-00000000000${n}`);

const ACTOR = systemActor('demo');
const HISTORY_DAYS = 30;

export async function seedDemo(app: App): Promise<void> {
  await seedHistory(new Past(app));
  await seedInbox(app);
}

// In order of time, because lists are sorted by id.
async function seedHistory(past: Past): Promise<void> {
  past.goBack(HISTORY_DAYS);
  await addMembers(past);
  const stories = [storyOf(past, await openShop(past), DEMO_USER), cashbackStoryOf(past, DEMO_USER)];
  for (let daysAgo = HISTORY_DAYS - 1; daysAgo >= 0; daysAgo--) {
    await liveDay(past, daysAgo);
    past.goBack(daysAgo, 10);
    for (const story of stories) await story.get(daysAgo)?.();
  }
}

async function seedInbox({ db, clock }: App): Promise<void> {
  const inHours = (hours: number): Date => new Date(clock().getTime() + hours * HOUR);
  const inbox: Omit<RewardTerms, 'currency'>[] = [
    { type: 'ATTENDANCE', title: 'Daily check-in', amount: 100, expiresAt: inHours(20) },
    { type: 'MISSION', title: 'Finish the tutorial', amount: 250, expiresAt: inHours(6 * 24) },
    { type: 'REFERRAL', title: 'A friend joined', amount: 500 },
    { type: 'EVENT', title: 'Weekend bonus', amount: 300, expiresAt: inHours(-3) },
    { type: 'LEVEL_UP', title: 'Season opener', amount: 1000, availableAt: inHours(2 * 24) },
  ];
  await db.transaction(async (tx) => {
    const plan = await lockAndPlanGrants(
      tx,
      inbox.map((terms) => ({ ...terms, userId: DEMO_USER, currency: 'POINTS' })),
      clock,
    );
    const rewards = plan.rewards.map((reward, index) => ({
      ...reward,
      id: DEMO_REWARD_IDS[index] ?? reward.id,
    }));
    await writeGrants(tx, { ...plan, rewards }, stampOf(ACTOR, clock));
  });
}
