import { randomUUID } from 'node:crypto';
import { AMOUNT, type Dataset, userId } from './dataset';
import type { CheckedCall } from './load';

const BARE_CLAIM = `mutation ($input: ClaimRewardsInput!) {
  claimRewards(input: $input) { status claimedCount totalAmount items { rewardId outcome } }
}`;

/** As in docs/integrating.md. */
const DOCUMENTED_CLAIM = `mutation Claim($input: ClaimRewardsInput!) {
  claimRewards(input: $input) {
    status
    totalAmount
    items { rewardId outcome reward { id status claimable } }
    user { id claimableCount wallet { id balance } }
  }
}`;

const INBOX = JSON.stringify({
  query: `{ viewer {
  claimableCount
  wallet { balance }
  rewards(filter: { status: PENDING }) { nodes { id title amount claimable expiresAt } pageInfo { hasNextPage endCursor } }
} }`,
});

interface Totals {
  claimableCount: number;
  wallet: { balance: number };
}

interface Item {
  rewardId: string;
  outcome: string;
  reward?: { id: string; status: string; claimable: boolean };
}

interface ClaimData {
  claimRewards: { totalAmount: number; items: Item[]; user?: Totals & { id: string } };
}

interface InboxData {
  viewer: Totals & { rewards: { nodes: { id: string; amount: number; claimable: boolean }[] } };
}

function expect(right: boolean, answer: object): void {
  if (!right) throw new Error(`A wrong answer: ${JSON.stringify(answer)}`);
}

/** They must show at least `paid` rewards as claimed, and none that has not been asked for. */
function showsClaims(data: Dataset, user: number, paid: number, { claimableCount, wallet }: Totals): boolean {
  const { taken, of } = data.takenOf(user);
  const credited = (wallet.balance - (data.history[user] ?? 0)) / AMOUNT;
  return [of - claimableCount, credited].every((count) => count >= paid && count <= taken);
}

function claim(data: Dataset, tokens: string[], query: string, size: number): CheckedCall {
  const { user, rewardIds } = data.take(size);
  const paid = (data.acknowledged[user] ?? 0) + size;
  const input = { rewardIds, idempotencyKey: randomUUID() };
  const isPaid = ({ rewardId, outcome, reward }: Item, index: number): boolean =>
    rewardId === rewardIds[index] &&
    outcome === 'CLAIMED' &&
    (query === BARE_CLAIM || (reward?.id === rewardId && reward.status === 'CLAIMED' && !reward.claimable));
  return {
    token: tokens[user] ?? '',
    body: JSON.stringify({ query, variables: { input } }),
    check({ claimRewards: payload }: ClaimData) {
      const { totalAmount, items, user: after } = payload;
      expect(totalAmount === size * AMOUNT && items.length === size && items.every(isPaid), payload);
      expect(
        query === BARE_CLAIM || (after?.id === userId(user) && showsClaims(data, user, paid, after)),
        payload,
      );
      data.acknowledged[user]! += size;
    },
  };
}

export function bareClaim(data: Dataset, tokens: string[], size: number): CheckedCall {
  return claim(data, tokens, BARE_CLAIM, size);
}

export function documentedClaim(data: Dataset, tokens: string[]): CheckedCall {
  return claim(data, tokens, DOCUMENTED_CLAIM, 10);
}

export function inboxPage(data: Dataset, tokens: string[], user: number): CheckedCall {
  const paid = data.acknowledged[user] ?? 0;
  return {
    token: tokens[user] ?? '',
    body: INBOX,
    check({ viewer }: InboxData) {
      const { nodes } = viewer.rewards;
      const own = nodes.every(
        ({ id, amount, claimable }) => data.ownerOf(id) === user && amount === AMOUNT && claimable,
      );
      expect(nodes.length === 20 && own && showsClaims(data, user, paid, viewer), viewer);
    },
  };
}
