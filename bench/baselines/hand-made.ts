import { raw } from '@mikro-orm/core';
import type { EntityManager } from '@mikro-orm/mysql';
import { isClaimableAt, Reward, RewardStatus } from '../../src/entities/reward.entity';

/** Claims what it can, and returns the rewards that it paid. None of these writes a claim, a ledger entry, a key or an event. */
export type HandMadeClaim = (em: EntityManager, userId: string, ids: string[]) => Promise<Reward[]>;

async function credit(em: EntityManager, userId: string, rewards: Reward[]): Promise<void> {
  const amount = rewards.reduce((sum, reward) => sum + reward.amount, 0);
  await em.execute(
    `insert into wallets (user_id, currency, balance, last_sequence, created_at, created_by, updated_at, updated_by)
     values (?, 'POINTS', ?, 0, now(3), ?, now(3), ?) on duplicate key update balance = balance + values(balance), updated_at = now(3)`,
    [userId, amount, userId, userId],
  );
}

function claimed(userId: string): Pick<Reward, 'status' | 'settlesAt' | 'updatedAt' | 'updatedBy'> {
  return { status: RewardStatus.CLAIMED, settlesAt: new Date(), updatedAt: new Date(), updatedBy: userId };
}

async function markOne(em: EntityManager, userId: string, id: string): Promise<Reward[]> {
  const reward = await em.findOne(Reward, { id });
  if (reward?.userId !== userId || !isClaimableAt(reward, new Date())) return [];
  Object.assign(reward, claimed(userId));
  await em.flush();
  return [reward];
}

/** (a) Each reward is loaded, marked and credited in a transaction of its own, so that one failure spares the rest. */
export const rowByRow: HandMadeClaim = async (em, userId, ids) => {
  const paid: Reward[] = [];
  for (const id of ids) {
    await em.fork().transactional(async (tx) => {
      const marked = await markOne(tx, userId, id);
      await credit(tx, userId, marked);
      paid.push(...marked);
    });
  }
  return paid;
};

/** The same with one transaction and one credit for the whole request. */
export const rowByRowInOneTransaction: HandMadeClaim = (em, userId, ids) =>
  em.transactional(async (tx) => {
    const paid: Reward[] = [];
    for (const id of ids) paid.push(...(await markOne(tx, userId, id)));
    await credit(tx, userId, paid);
    return paid;
  });

/** (b) One SELECT and one versioned bulk UPDATE, with the credit after the commit. */
export const bulkUpdate: HandMadeClaim = async (em, userId, ids) => {
  const paid = await em.transactional(async (tx) => {
    const found = await tx.find(Reward, { id: ids });
    const winners = found.filter((reward) => reward.userId === userId && isClaimableAt(reward, new Date()));
    const matched = await tx.nativeUpdate(
      Reward,
      { $or: winners.map(({ id, version }) => ({ id, version })) },
      { ...claimed(userId), version: raw('version + 1') },
    );
    if (matched !== winners.length) throw new Error('A reward changed after it was read.');
    return winners;
  });
  await credit(em, userId, paid);
  return paid;
};
