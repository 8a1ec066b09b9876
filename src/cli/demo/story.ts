import { Role, tokenActor } from '../../domain/actor';
import { failOverdue } from '../../repositories/events/queue.repository';
import { BatchPolicy } from '../../services/partial-success';
import type { Grant } from '../../services/rewards/grant-rules';
import { accepted, BACKEND, type Past, SUPPORT } from './past';
import type { Shelf } from './shop';

/**
 * What happens once, by how many days ago. The newcomer spends all the points that they earn, so the manual's examples
 * start from a balance of zero.
 */
export function storyOf(past: Past, shelf: Shelf, newcomer: string): Map<number, () => Promise<unknown>> {
  const { users, rewards, claims, orders, spending, campaigns, jobs, endpoints } = past.services;
  const currency = 'POINTS';
  const grant = (...list: Grant[]) => rewards.grant(BACKEND, { rewards: list, policy: BatchPolicy.PARTIAL });
  const claimAll = (userId: string) => claims.claimAll(tokenActor(userId, Role.User), {});
  const buy = (userId: string, name: keyof Shelf) =>
    accepted(
      orders.place(tokenActor(userId, Role.User), {
        items: [{ productId: shelf[name], quantity: 1 }],
        idempotencyKey: `sample:${name}`,
      }),
    );
  let endpointId = '';

  async function welcomeNewcomer(): Promise<void> {
    await users.upsert(BACKEND, { id: newcomer, name: 'Demo User', email: 'demo@example.com' });
    await grant(
      { userId: newcomer, type: 'EVENT', title: 'Welcome gift', amount: 200, currency },
      {
        userId: newcomer,
        type: 'LEVEL_UP',
        title: 'Reached level 2',
        amount: 15,
        currency: 'GEMS',
        pointsExpiry: { afterDays: 30 },
      },
    );
    await claimAll(newcomer);
  }

  async function apologise(): Promise<void> {
    const terms = { type: 'EVENT', title: 'Sorry for the downtime', amount: 200, currency };
    await accepted(campaigns.start(SUPPORT, { ...terms, reference: 'outage-apology' }));
    while (await jobs.workChunks());
  }

  // Disabled from the start, and under a name that can never resolve: nothing is sent anywhere.
  async function addEndpoint(): Promise<void> {
    const eventTypes = ['points.refunded', 'points.transferred', 'points.adjusted'];
    const url = 'https://crm.invalid/hooks/claimbox';
    endpointId = (await accepted(endpoints.create(SUPPORT, { url, eventTypes }))).endpointId ?? '';
    await accepted(endpoints.disable(SUPPORT, { id: endpointId }));
  }

  async function cancelOrder(): Promise<void> {
    const { answer } = await buy('amara', 'Cinema ticket');
    await accepted(orders.cancel(SUPPORT, { id: answer?.orderId ?? '', reason: 'The screening sold out.' }));
  }

  async function sendGift(): Promise<void> {
    const gift = { fromUserId: 'amara', toUserId: 'bruno', amount: 300, description: 'Happy birthday!' };
    await accepted(spending.transfer(BACKEND, { ...gift, currency, idempotencyKey: 'sample:gift' }));
  }

  async function correctMistakes(): Promise<void> {
    const { items } = await grant({ userId: 'amara', type: 'EVENT', title: 'Survey', amount: 750, currency });
    const rewardIds = items.flatMap((item) => item.rewardId ?? []);
    await rewards.cancel(SUPPORT, { rewardIds, reason: 'Meant to be 75 points.' });
    const correction = { userId: 'amara', amount: 75, reason: 'Thanks for taking the survey' };
    await accepted(spending.adjust(SUPPORT, { ...correction, currency, idempotencyKey: 'sample:survey' }));
    while ((await past.services.dispatch.step()).more);
  }

  function giveUpOnDeliveries(): Promise<number> {
    const reason = 'It was never tried, because the endpoint was disabled.';
    return past.core.db.transaction((tx) => failOverdue(tx, endpointId, 100, past.inDays(0), reason));
  }

  return new Map<number, () => Promise<unknown>>([
    [16, () => buy('hana', 'Coffee voucher')],
    [12, welcomeNewcomer],
    [10, () => buy('dev', 'Canvas tote bag')],
    [9, apologise],
    [8, addEndpoint],
    [7, () => buy('amara', 'Coffee voucher')],
    [6, cancelOrder],
    [5, sendGift],
    [4, () => claimAll(newcomer)],
    [3, correctMistakes],
    [2, () => buy(newcomer, 'Coffee voucher')],
    [1, giveUpOnDeliveries],
  ]);
}
