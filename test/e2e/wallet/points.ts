import { randomUUID } from 'node:crypto';
import type { Callers, Json } from '../../support/client';
import type { TestServer } from '../../support/test-server';
import { Shop } from '../shop/shop';

export const DAY = 86_400_000;

const ERRORS = 'replayed userErrors { code field message }';
const HOLD = `hold { id status amount expiresAt } entry { id kind amount description } lapsed ${ERRORS}`;
const REVERSAL = `reward { status reversedAmount } entry { kind amount description reversalOf { id } } recovered lapsed shortfall ${ERRORS}`;

const keyed = (input: object) => ({ idempotencyKey: randomUUID(), ...input });

/** So many points, with the date that they lapse at if they do. */
type Credit = number | [amount: number, at: string];

/** The shop's mutations, and those of lots, holds and reversals. */
export class Points extends Shop {
  constructor(private readonly callers: Callers) {
    super(callers);
  }

  /** Pays the rewards at once, and returns their ids. */
  async credit(userId: string, ...credits: Credit[]): Promise<string[]> {
    const rewards = credits.map((credit) =>
      typeof credit === 'number'
        ? { amount: credit, pointsExpiry: { never: true } }
        : { amount: credit[0], pointsExpiry: { at: credit[1] } },
    );
    const { claimedCount, items } = await this.autoClaim(userId, rewards);
    expect(claimedCount).toBe(credits.length);
    return items.map((item: Json) => item.reward.id);
  }

  /** The id of a new user who has these points. */
  async owner(...credits: Credit[]) {
    const { id } = this.callers.user();
    await this.credit(id, ...credits);
    return id;
  }

  autoClaim(userId: string, terms: object[], more = {}) {
    const rewards = terms.map((each) => ({ userId, type: 'CASHBACK', amount: 10, ...each }));
    return this.callers.service.mutate(
      'grantRewards',
      { rewards, autoClaim: true, ...more },
      'status grantedCount claimedCount items { outcome message reward { id status expiresAt pointsExpireAt } }',
    );
  }

  override refund(entryId: string, more = {}) {
    const fields = `entry { id kind amount balanceAfter } lapsed ${ERRORS}`;
    return this.callers.service.mutate('refundSpend', keyed({ entryId, ...more }), fields);
  }

  hold(userId: string, amount: number, more = {}) {
    return this.callers.service.mutate('holdPoints', keyed({ userId, amount, ...more }), HOLD);
  }

  capture(holdId: string, more = {}) {
    return this.callers.service.mutate('captureHold', keyed({ holdId, ...more }), HOLD);
  }

  release(holdId: string, more = {}) {
    return this.callers.service.mutate('releaseHold', keyed({ holdId, ...more }), HOLD);
  }

  reverse(rewardId: string | undefined, more = {}) {
    return this.callers.service.mutate('reverseReward', keyed({ rewardId, ...more }), REVERSAL);
  }

  /** As its user sees it. A lot is `[amount, expiresAt]`, and an entry `KIND amount`, oldest first. */
  async wallet(userId: string, currency = 'POINTS') {
    const { viewer } = await this.callers.user(userId).ask(
      `{ viewer { wallet(currency: "${currency}") { balance held available
         expiring(first: 100) { nodes { amount expiresAt } } ledger(first: 100) { nodes { kind amount } } } } }`,
    );
    const { expiring, ledger, ...totals } = viewer.wallet;
    return {
      ...totals,
      lots: expiring.nodes.map(({ amount, expiresAt }: Json) => [amount, expiresAt]),
      entries: ledger.nodes.map(({ kind, amount }: Json) => `${kind} ${amount}`).reverse(),
    };
  }
}

/** Does all that the workers would do now about lots and holds. Several servers race, and then the first finishes. */
export async function sweep(...servers: TestServer[]) {
  const work = async ({ app }: TestServer) => {
    while (await app.services.pointExpiry.sweep());
    while (await app.services.pointExpiry.sendNotices());
  };
  await Promise.all(servers.map(work));
  if (servers.length > 1) await work(servers[0]);
}

/** The user's events whose type matches, oldest first. */
export async function eventsOf(server: TestServer, userId: string, types: RegExp) {
  const rows = await server.select('select type, payload from events order by id');
  return rows
    .map(({ type, payload }) => ({ type, ...JSON.parse(payload) }))
    .filter((event) => event.userId === userId && types.test(event.type));
}

/** A frozen clock for the enclosing `describe`, and books that must still balance after each test. */
export function usePoints(server: TestServer, start = '2027-01-05T03:00:00.000Z') {
  beforeAll(() => server.freeze(new Date(start)));
  afterEach(async () => expect(await server.differences()).toEqual([]));
  return new Points(server);
}
