import { type Json, outcomesOf } from '../../support/client';
import type { TestServer } from '../../support/test-server';
import {
  Books,
  DAY,
  type Expiry,
  figures,
  type Goods,
  type Item,
  type Policy,
  type Terms,
} from './model-books';
import { codesOf, NO_SUCH_ID, times } from '../shop/shop';
import { Points, sweep } from './points';

export const USERS = 3;
export const CURRENCIES = ['POINTS', 'GEMS'];

export type Payment = { user: number; currency: string; amount: number; key: string };

/** One request, sent to the server and to the model. Each gives the codes that its caller is told. */
export interface Trial {
  real(): Promise<string[]>;
  model(): string[];
}

/** Counts back from the newest of a list, so that any number picks something if there is anything. */
const pick = (back: number, length: number) => (length === 0 ? -1 : length - 1 - (back % length));

const usualCodes = ({ recovered, lapsed, shortfall, ...payload }: Json) => [
  ...codesOf(payload),
  ...figures({ recovered, lapsed, shortfall }),
];

function told(request: Promise<Json>, codes: (payload: Json) => string[] = usualCodes) {
  return request.then(
    (payload) => [...(payload.replayed ? ['REPLAYED'] : []), ...codes(payload)],
    (error) =>
      ['IDEMPOTENCY_KEY_REUSED', 'BAD_USER_INPUT'].includes(error.code)
        ? [error.code]
        : Promise.reject(error),
  );
}

/** New users and products on the server, beside a model of them. Times are in milliseconds from its start. */
export class Run {
  private readonly shop: Points;
  private readonly users;
  private readonly start: number;
  private readonly rewardIds: string[] = [];
  private readonly orderIds: string[] = [];
  private readonly holdIds: string[] = [];

  private constructor(
    private readonly server: TestServer,
    private readonly books: Books,
    private readonly products: Json[],
  ) {
    this.shop = new Points(server);
    this.users = times(USERS, () => server.user());
    this.start = server.now().getTime();
  }

  static async start(server: TestServer, goods: Goods[]) {
    server.advance(DAY - (server.now().getTime() % DAY));
    const products = await Promise.all(goods.map((each) => new Points(server).product(each)));
    return new Run(server, new Books(goods.map((each) => ({ ...each }))), products);
  }

  /** No worker runs unless `swept`, and the wallets must read the same either way. */
  wait({ ms, swept }: { ms: number; swept: boolean }): Trial {
    return {
      real: async () => {
        this.server.advance(ms);
        if (swept) await sweep(this.server);
        this.books.wait(ms);
        await this.compareWallets();
        return [];
      },
      model: () => [],
    };
  }

  /** The grants' times count from now. */
  grant({ grants, policy, autoClaim }: { grants: Terms[]; policy: Policy; autoClaim: boolean }): Trial {
    const later = (ms: number | null) => (ms === null ? null : this.books.now + ms);
    const terms = grants.map((each) => ({
      ...each,
      availableAt: later(each.availableAt),
      expiresAt: later(each.expiresAt),
      pointsExpiry: this.fromNow(each.pointsExpiry),
    }));
    const rewards = terms.map(({ user, availableAt, expiresAt, pointsExpiry, ...rest }) => ({
      ...rest,
      userId: this.users[user].id,
      availableAt: this.iso(availableAt),
      expiresAt: this.iso(expiresAt),
      pointsExpiry: this.toInput(pointsExpiry),
    }));
    return {
      real: async () => {
        const payload = await this.server.service.mutate(
          'grantRewards',
          { rewards, policy, autoClaim },
          'claimedCount items { outcome reward { id } }',
        );
        for (const { outcome, reward } of payload.items)
          if (outcome === 'GRANTED') this.rewardIds.push(reward.id);
        return [...outcomesOf(payload), ...figures({ paid: payload.claimedCount })];
      },
      model: () => this.books.grant(terms, policy, autoClaim),
    };
  }

  /** The claimant is the first reward's owner. */
  claim({ picks, policy, key }: { picks: number[]; policy: Policy; key: string | null }): Trial {
    const [indexes, ids] = this.rewardsAt(picks);
    const user = this.books.rewards[indexes[0]]?.user ?? 0;
    return {
      real: () => told(this.users[user].claim(ids, { policy, idempotencyKey: key }), outcomesOf),
      model: () =>
        this.books.keyed(user, key, ['claim', indexes, policy], () =>
          this.books.claim(user, indexes, policy),
        ),
    };
  }

  claimAll({ user, type, key }: { user: number; type: string | null; key: string | null }): Trial {
    const { books } = this;
    const inbox = () => books.claimable(user).filter((index) => !type || books.rewards[index].type === type);
    return {
      real: () => told(this.users[user].claimAll({ type, idempotencyKey: key }), outcomesOf),
      model: () => books.keyed(user, key, ['claimAll', type], () => books.claim(user, inbox(), 'PARTIAL')),
    };
  }

  cancel(picks: number[]): Trial {
    const [indexes, ids] = this.rewardsAt(picks);
    return {
      real: () => told(this.server.service.cancel(ids), outcomesOf),
      model: () => indexes.map((index) => this.books.cancel(index)),
    };
  }

  spend({ user, currency, amount, key }: Payment): Trial {
    return {
      real: () => told(this.shop.spend(this.users[user].id, amount, { currency, idempotencyKey: key })),
      model: () =>
        this.books.keyed(user, key, ['spend', currency, amount], () =>
          this.books.spend(user, currency, amount),
        ),
    };
  }

  refund({
    back,
    anyKind,
    amount,
    key,
  }: {
    back: number;
    anyKind: boolean;
    amount: number | null;
    key: string;
  }): Trial {
    const { books } = this;
    const entries = books.entries.filter(({ kind }) => (anyKind ? kind !== 'EXPIRY' : kind === 'SPEND'));
    const entry = entries[pick(back, entries.length)];
    if (!entry) return { real: () => told(this.shop.refund(NO_SUCH_ID)), model: () => ['NOT_FOUND'] };
    const { user, currency } = entry.purse;
    const place = entry.purse.entries.indexOf(entry);
    return {
      real: async () => {
        const { viewer } = await this.users[user].ask(
          `{ viewer { wallet(currency: "${currency}") { ledger(first: 100) { nodes { id } } } } }`,
        );
        return told(
          this.shop.refund(viewer.wallet.ledger.nodes.at(-1 - place).id, { amount, idempotencyKey: key }),
        );
      },
      model: () =>
        books.keyed(user, key, ['refund', currency, place, amount], () => books.refund(entry, amount)),
    };
  }

  transfer({ user, hop, currency, amount, key }: Payment & { hop: number }): Trial {
    const to = (user + hop) % USERS;
    return {
      real: () =>
        told(
          this.shop.transfer(this.users[user].id, this.users[to].id, amount, {
            currency,
            idempotencyKey: key,
          }),
        ),
      model: () =>
        this.books.keyed(user, key, ['transfer', to, currency, amount], () =>
          this.books.transfer(user, to, currency, amount),
        ),
    };
  }

  adjust({ user, currency, amount, key, pointsExpiry }: Payment & { pointsExpiry: Expiry }): Trial {
    const expiry = amount > 0 ? this.fromNow(pointsExpiry) : null;
    const more = { currency, idempotencyKey: key, pointsExpiry: this.toInput(expiry) };
    return {
      real: () => told(this.shop.adjust(this.users[user].id, amount, more)),
      model: () =>
        this.books.keyed(user, key, ['adjust', currency, amount, expiry], () =>
          this.books.adjust(user, currency, amount, expiry),
        ),
    };
  }

  hold({ user, currency, amount, key, timeoutSeconds }: Payment & { timeoutSeconds: number }): Trial {
    return {
      real: () =>
        told(
          this.shop.hold(this.users[user].id, amount, { currency, timeoutSeconds, idempotencyKey: key }),
          (payload) => {
            if (payload.hold && !payload.replayed) this.holdIds.push(payload.hold.id);
            return codesOf(payload);
          },
        ),
      model: () =>
        this.books.keyed(user, key, ['hold', currency, amount, timeoutSeconds], () =>
          this.books.hold(user, currency, amount, timeoutSeconds),
        ),
    };
  }

  capture({ back, amount, key }: { back: number; amount: number | null; key: string }): Trial {
    return this.endHold(back, amount, key, (id) => this.shop.capture(id, { amount, idempotencyKey: key }));
  }

  release({ back, key }: { back: number; key: string }): Trial {
    return this.endHold(back, 0, key, (id) => this.shop.release(id, { idempotencyKey: key }));
  }

  reverse({ back, amount, key }: { back: number; amount: number | null; key: string }): Trial {
    const { books } = this;
    const [[index], [id]] = this.rewardsAt([back]);
    return {
      real: () => told(this.shop.reverse(id, { amount, idempotencyKey: key })),
      model: () =>
        index < 0
          ? ['NOT_FOUND']
          : books.keyed(books.rewards[index].user, key, ['reverse', index, amount], () =>
              books.reverse(index, amount),
            ),
    };
  }

  order({ user, items, key }: { user: number; items: Item[]; key: string }): Trial {
    const basket = items.map(({ product, quantity }): [Json, object] => [
      this.products[product],
      { quantity },
    ]);
    return {
      real: () =>
        told(this.shop.order(this.users[user].id, basket, { idempotencyKey: key }), (payload) => {
          if (payload.order && !payload.replayed) this.orderIds.push(payload.order.id);
          return codesOf(payload);
        }),
      model: () => this.books.keyed(user, key, ['order', items], () => this.books.order(user, items)),
    };
  }

  cancelOrder(back: number): Trial {
    const index = pick(back, this.orderIds.length);
    return {
      real: () =>
        told(
          this.server.admin.mutate(
            'cancelOrder',
            { id: this.orderIds[index] ?? NO_SUCH_ID },
            'lapsed { amount } userErrors { code }',
          ),
          (payload) => [
            ...codesOf(payload),
            ...payload.lapsed.flatMap(({ amount }: Json) => figures({ lapsed: amount })),
          ],
        ),
      model: () => this.books.cancelOrder(index),
    };
  }

  /** Everything that the users can read agrees with the model. */
  async compare() {
    const { books } = this;
    await this.compareWallets();
    await sweep(this.server);
    const query = `{ viewer { claimableCount rewards(first: 100) { nodes { id status reversedAmount } } orders(first: 100) { nodes { id status } }
      wallets { currency balance ledger(first: 100) { nodes { kind amount } } } } }`;
    for (const [user, client] of this.users.entries()) {
      const own = (list: { user: number }[], ids: string[], fieldsOf: (index: number) => object) => ({
        nodes: list
          .flatMap((each, index) => (each.user === user ? { id: ids[index], ...fieldsOf(index) } : []))
          .reverse(),
      });
      expect((await client.ask(query)).viewer).toEqual({
        claimableCount: books.claimable(user).length,
        rewards: own(books.rewards, this.rewardIds, (index) => ({
          status: books.status(index),
          reversedAmount: books.rewards[index].reversed,
        })),
        orders: own(books.orders, this.orderIds, (index) => ({ status: books.orders[index].status })),
        wallets: CURRENCIES.map((currency) => ({
          currency,
          balance: books.purse(user, currency).points.length,
          ledger: {
            nodes: books
              .purse(user, currency)
              .entries.map(({ kind, amount }) => ({ kind, amount }))
              .reverse(),
          },
        })),
      });
    }
    const products = await Promise.all(this.products.map((product) => this.shop.reread(product)));
    expect(products.map(({ stock }) => stock)).toEqual(books.products.map(({ stock }) => stock));
  }

  private async compareWallets() {
    const { books } = this;
    const { users } = await this.server.service.ask(
      `query ($ids: [ID!]) { users(first: 3, filter: { ids: $ids }) { nodes { id wallets { currency balance available
         expiring(first: 100) { nodes { expiresAt amount } } holds(first: 100) { nodes { status } } } } } }`,
      { ids: this.users.map(({ id }) => id) },
    );
    for (const { id, wallets } of users.nodes) {
      const purses = CURRENCIES.map((currency) =>
        books.purse(
          this.users.findIndex((user) => user.id === id),
          currency,
        ),
      );
      expect(wallets).toEqual(
        purses.map((purse) => ({
          currency: purse.currency,
          balance: purse.points.length,
          available: purse.free.length,
          expiring: {
            nodes: purse.expiring(books.now).map(([date, amount]) => ({ expiresAt: this.iso(date), amount })),
          },
          holds: { nodes: purse.holds.map(({ status }) => ({ status })).reverse() },
        })),
      );
    }
  }

  /** `amount` is what to capture: null for all, and zero for a release. */
  private endHold(
    back: number,
    amount: number | null,
    key: string,
    send: (id: string) => Promise<Json>,
  ): Trial {
    const { books } = this;
    const index = pick(back, this.holdIds.length);
    const hold = books.holds[index];
    return {
      real: () => told(send(this.holdIds[index] ?? NO_SUCH_ID)),
      model: () =>
        hold
          ? books.keyed(hold.purse.user, key, ['endHold', index, amount], () =>
              books.endHold(hold, amount ?? hold.amount),
            )
          : ['NOT_FOUND'],
    };
  }

  private iso(ms: number | null) {
    return ms === null ? null : new Date(this.start + ms).toISOString();
  }

  private fromNow(expiry: Expiry): Expiry {
    return expiry?.at ? { at: this.books.now + expiry.at } : expiry;
  }

  private toInput(expiry: Expiry) {
    return expiry?.at ? { at: this.iso(expiry.at) } : expiry;
  }

  private rewardsAt(picks: number[]): [number[], string[]] {
    const indexes = [...new Set(picks.map((back) => pick(back, this.rewardIds.length)))];
    return [indexes, indexes.map((index) => this.rewardIds[index] ?? NO_SUCH_ID)];
  }
}
