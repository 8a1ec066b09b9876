import { randomInt, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type Json, tokenFor } from '../support/client';
import { until } from '../support/until';

const CLIENTS = 12;
const USERS = Array.from({ length: 8 }, (_, index) => `shared-${index}`);
const ENTRY = 'id amount';
export const PRICE = 3;
export const STOCK = 100_000;

/**
 * Clients that use every operation that moves points, some of which lapse within seconds, for a few shared users, as
 * careful clients do: after a lost connection or UNAVAILABLE they send the same request, with the same key, until it is answered.
 * So once they have stopped, what they were told must be exactly what the database holds.
 */
export class Traffic {
  /** Claim id to the rewards that it was said to pay. */
  readonly claims = new Map<string, string[]>();
  /** What each user's balance must be, but for what has lapsed. */
  readonly balances = new Map(USERS.map((id) => [id, 0]));
  /** Hold id to the endings that were acknowledged for it. */
  readonly holds = new Map<string, string[]>();
  readonly unexpected: string[] = [];
  granted = 0;
  openOrders = 0;
  retries = 0;
  replays = 0;
  productId = '';
  private running = true;
  private abandoned = false;
  private clients: Promise<void>[] = [];

  /** Each request goes to one of `urls`, which the test may change. */
  constructor(public urls: string[]) {}

  async start() {
    const { product } = await this.send(
      'operator',
      'admin',
      'createProduct',
      { name: 'Sticker', price: PRICE, stock: STOCK },
      'product { id }',
    );
    this.productId = product.id;
    for (const id of USERS) await this.send('backend', 'service', 'upsertUser', { id }, '__typename');
    this.clients = Array.from({ length: CLIENTS }, async () => {
      while (this.running) await this.round().catch((error) => void this.unexpected.push(error.message));
    });
    await this.progress();
    return this;
  }

  /** Waits until more claims have been paid. */
  async progress(claims = 40) {
    const target = this.claims.size + claims;
    await until(() => this.claims.size >= target || this.unexpected.length > 0, 60_000);
  }

  async stop() {
    this.running = false;
    await Promise.all(this.clients);
  }

  /** Stops without settling what is in doubt. Clients that a failed test left running would keep jest from ending. */
  abandon() {
    this.running = false;
    this.abandoned = true;
  }

  private async round() {
    const first = randomInt(USERS.length);
    const [userId, otherId] = [USERS[first], USERS[(first + randomInt(1, USERS.length)) % USERS.length]];
    const rewards = Array.from({ length: 6 }, () => ({
      userId,
      type: 'EVENT',
      amount: randomInt(1, 100),
      reference: randomUUID(),
      pointsExpiry: randomInt(2) === 0 ? { afterDays: randomInt(1, 4) } : null,
    }));
    const { items } = await this.send(
      'backend',
      'service',
      'grantRewards',
      { rewards },
      'items { reward { id } }',
    );
    this.granted += rewards.length;
    const ids = items.map((item: Json) => item.reward.id);
    // Two tabs, which both want the rewards in the middle.
    await Promise.all([
      this.claim(userId, ids.slice(0, 4)),
      this.claim(userId, ids.slice(2).reverse()),
      randomInt(4) === 0 && this.reverse(userId, ids[3]),
    ]);
    const spending = [
      () => this.spendAndRefund(userId),
      () => this.transfer(userId, otherId),
      () => this.order(userId),
      () => this.adjust(userId),
      () => this.checkOut(userId),
      () => this.payCashback(userId),
    ];
    await spending[randomInt(spending.length)]();
  }

  private async claim(userId: string, rewardIds: string[]) {
    const payload = await this.keyed(
      userId,
      'user',
      'claimRewards',
      { rewardIds },
      'totalAmount claim { id } items { rewardId outcome }',
    );
    if (!payload.claim) return;
    this.claims.set(
      payload.claim.id,
      payload.items.filter((item: Json) => item.outcome === 'CLAIMED').map((item: Json) => item.rewardId),
    );
    this.post(userId, { amount: payload.totalAmount });
  }

  private async reverse(userId: string, rewardId: string) {
    this.post(
      userId,
      (await this.keyed('backend', 'service', 'reverseReward', { rewardId }, `entry { ${ENTRY} }`)).entry,
    );
  }

  private async payCashback(userId: string) {
    const pointsExpiry = { at: new Date(Date.now() + randomInt(300, 2000)).toISOString() };
    const rewards = [{ userId, type: 'CASHBACK', amount: 90, reference: randomUUID(), pointsExpiry }];
    const input = { rewards, autoClaim: true };
    const [{ reward }] = (
      await this.send('backend', 'service', 'grantRewards', input, 'items { reward { id claim { id } } }')
    ).items;
    // Its date can pass before it gets through.
    if (reward) this.granted++;
    if (!reward?.claim) return;
    this.claims.set(reward.claim.id, [reward.id]);
    this.post(userId, { amount: 90 });
    if (randomInt(3) === 0) await this.reverse(userId, reward.id);
  }

  /** A capture and a release race each other and the time-out, unless the checkout is abandoned. */
  private async checkOut(userId: string) {
    const { hold } = await this.keyed(
      'backend',
      'service',
      'holdPoints',
      { userId, amount: 30, timeoutSeconds: 1 },
      'hold { id }',
    );
    if (!hold) return;
    const endings: string[] = [];
    this.holds.set(hold.id, endings);
    if (randomInt(4) === 0) return;
    const end = async (name: string, ending: string, more = {}) => {
      const payload = await this.keyed(
        'backend',
        'service',
        name,
        { holdId: hold.id, ...more },
        `hold { id } entry { ${ENTRY} }`,
      );
      if (payload.hold) endings.push(ending);
      this.post(userId, payload.entry);
    };
    const race = [() => end('captureHold', 'CAPTURED', { amount: 19 }), () => end('releaseHold', 'RELEASED')];
    await Promise.all((randomInt(2) === 0 ? race : race.reverse()).map((send) => send()));
  }

  private async spendAndRefund(userId: string) {
    const { entry } = await this.keyed(
      'backend',
      'service',
      'spendPoints',
      { userId, amount: 20 },
      `entry { ${ENTRY} }`,
    );
    this.post(userId, entry);
    if (!entry) return;
    this.post(
      userId,
      (
        await this.keyed(
          'backend',
          'service',
          'refundSpend',
          { entryId: entry.id, amount: 7 },
          `entry { ${ENTRY} }`,
        )
      ).entry,
    );
  }

  private async transfer(fromUserId: string, toUserId: string) {
    const input = { fromUserId, toUserId, amount: 11 };
    const { debit, credit } = await this.keyed(
      'backend',
      'service',
      'transferPoints',
      input,
      `debit { ${ENTRY} } credit { ${ENTRY} }`,
    );
    this.post(fromUserId, debit);
    this.post(toUserId, credit);
  }

  private async adjust(userId: string) {
    this.post(
      userId,
      (
        await this.keyed(
          'operator',
          'admin',
          'adjustBalance',
          { userId, amount: -2, reason: 'A test' },
          `entry { ${ENTRY} }`,
        )
      ).entry,
    );
  }

  private async order(userId: string) {
    const { order } = await this.keyed(
      userId,
      'user',
      'placeOrder',
      { items: [{ productId: this.productId, quantity: 1 }] },
      'order { id }',
    );
    if (!order) return;
    if (randomInt(2) === 0)
      return void (await this.send('operator', 'admin', 'cancelOrder', { id: order.id }, '__typename'));
    this.openOrders++;
    this.post(userId, { amount: -PRICE });
  }

  private post(userId: string, entry: { amount: number } | null) {
    this.balances.set(userId, this.balances.get(userId)! + (entry?.amount ?? 0));
  }

  private async keyed(sub: string, role: Role, name: string, input: object, fields: string) {
    const payload = await this.send(
      sub,
      role,
      name,
      { ...input, idempotencyKey: randomUUID() },
      `replayed ${fields}`,
    );
    if (payload.replayed) this.replays++;
    return payload;
  }

  private async send(sub: string, role: Role, name: string, input: object, fields: string): Promise<Json> {
    for (const deadline = Date.now() + 90_000; ; await sleep(50)) {
      try {
        return await new Client(this.urls[randomInt(this.urls.length)], tokenFor(sub, role)).mutate(
          name,
          input,
          fields,
        );
      } catch (error) {
        const { code = '' } = error as { code?: string };
        const mayPass = ['UNAVAILABLE', 'ECONNREFUSED', 'ECONNRESET', 'EPIPE'].includes(code);
        if (!mayPass || this.abandoned || Date.now() > deadline) throw error;
        this.retries++;
      }
    }
  }
}

type Role = 'user' | 'service' | 'admin';
