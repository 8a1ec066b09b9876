import type { EntityManager } from '@mikro-orm/mysql';
import DataLoader from 'dataloader';
import { isClaimableAt, Reward, RewardStatus } from '../../src/entities/reward.entity';
import { Wallet } from '../../src/entities/wallet/wallet.entity';

const PAGE = 20;

export const inboxTypeDefs = `
  type Query { viewer: User! }
  type User { claimableCount: Int!, wallet: Wallet!, rewards(filter: Filter): Rewards! }
  input Filter { status: Status }
  enum Status { PENDING }
  type Wallet { balance: Float! }
  type Rewards { nodes: [Reward!]!, pageInfo: PageInfo! }
  type Reward { id: ID!, title: String, amount: Float!, claimable: Boolean!, expiresAt: String }
  type PageInfo { hasNextPage: Boolean!, endCursor: String }
`;

/** The usual way to write the inbox: a fork and DataLoaders for each request, and `em.find` below them. */
export function handMadeViewer(em: EntityManager, userId: string): object {
  const now = new Date();
  const pending = { status: RewardStatus.PENDING, $or: [{ expiresAt: null }, { expiresAt: { $gt: now } }] };
  const available = { $or: [{ availableAt: null }, { availableAt: { $lte: now } }] };
  const wallets = new DataLoader(async (ids: readonly string[]) => {
    const found = await em.find(Wallet, { userId: [...ids], currency: 'POINTS' });
    return ids.map((id) => found.find((wallet) => wallet.userId === id) ?? { balance: 0 });
  });
  return {
    claimableCount: () => em.count(Reward, { userId, $and: [pending, available] }),
    wallet: () => wallets.load(userId),
    async rewards() {
      const found = await em.find(
        Reward,
        { userId, ...pending },
        { orderBy: { id: 'desc' }, limit: PAGE + 1 },
      );
      const nodes = found.slice(0, PAGE).map((reward) => ({
        id: reward.id,
        title: reward.title,
        amount: reward.amount,
        claimable: isClaimableAt(reward, now),
        expiresAt: reward.expiresAt?.toISOString(),
      }));
      return { nodes, pageInfo: { hasNextPage: found.length > PAGE, endCursor: nodes.at(-1)?.id } };
    },
  };
}
