import { type Json, outcomesOf } from '../../support/client';
import type { TestServer } from '../../support/test-server';
import { Books, type Goods, type Item, type Policy, type Terms } from './model-books';
import { codesOf, NO_SUCH_ID, Shop, times } from '../shop/shop';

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

async function told(request: Promise<Json>, codes: (payload: Json) => string[] = codesOf) {
  const payload = await request.catch((error) => {
    if (error.code !== 'IDEMPOTENCY_KEY_REUSED') throw error;
  });
  return payload
    ? [...(payload.replayed ? ['REPLAYED'] : []), ...codes(payload)]
    : ['IDEMPOTENCY_KEY_REUSED'];
}

/** New users and products on the server, beside a model of them. Times are in milliseconds from its start. */
export class Run {
  private readonly shop: Shop;
  private readonly users;
  private readonly start: number;
  private readonly rewardIds: string[] = [];
  private readonly orderIds: string[] = [];

  private constructor(
    private readonly server: TestServer,
    private readonly books: Books,
    private readonly products: Json[],
  ) {
    this.shop = new Shop(server);
    this.users = times(USERS, () => server.user());
    this.start = server.now().getTime();
  }

  static async start(server: TestServer, goods: Goods[]) {
    const products = await Promise.all(goods.map((each) => new Shop(server).product(each)));
    return new Run(server, new Books(goods.map((each) => ({ ...each }))), products);
  }

  wait(ms: number): Trial {
    return {
      real: async () => (this.server.advance(ms), []),
      model: () => ((this.books.now += ms), []),
    };
  }

  /** The grants' times count from now. */
  grant({ grants, policy }: { grants: Terms[]; policy: Policy }): Trial {
    const later = (ms: number | null) => (ms === null ? null : this.books.now + ms);
    const iso = (ms: number | null) => (ms === null ? null : new Date(this.start + ms).toISOString());
    const terms = grants.map((each) => ({
      ...each,
      availableAt: later(each.availableAt),
      expiresAt: later(each.expiresAt),
    }));
    const rewards = terms.map(({ user, availableAt, expiresAt, ...rest }) => ({
      ...rest,
      userId: this.users[user].id,
      availableAt: iso(availableAt),
      expiresAt: iso(expiresAt),
    }));
    return {
      real: async () => {
        const payload = await this.server.service.mutate(
          'grantRewards',
          { rewards, policy },
          'items { outcome reward { id } }',
        );
        for (const { outcome, reward } of payload.items)
          if (outcome === 'GRANTED') this.rewardIds.push(reward.id);
        return outcomesOf(payload);
      },
      model: () => this.books.grant(terms, policy),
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
    const entries = books.entries.filter(({ kind }) => anyKind || kind === 'SPEND');
    const entry = entries[pick(back, entries.length)];
    if (!entry) return { real: () => told(this.shop.refund(NO_SUCH_ID)), model: () => ['NOT_FOUND'] };
    const { user, currency } = entry;
    const place = books.ledger(user, currency).indexOf(entry);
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

  adjust({ user, currency, amount, key }: Payment): Trial {
    return {
      real: () => told(this.shop.adjust(this.users[user].id, amount, { currency, idempotencyKey: key })),
      model: () =>
        this.books.keyed(user, key, ['adjust', currency, amount], () =>
          this.books.adjust(user, currency, amount),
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
      real: () => told(this.shop.cancelOrder(this.orderIds[index] ?? NO_SUCH_ID)),
      model: () => this.books.cancelOrder(index),
    };
  }

  /** Everything that the users can read agrees with the model. */
  async compare() {
    const { books } = this;
    const query = `{ viewer { claimableCount rewards(first: 100) { nodes { id status } } orders(first: 100) { nodes { id status } }
      wallets { currency balance ledger(first: 100) { nodes { kind amount } } } } }`;
    for (const [user, client] of this.users.entries()) {
      const own = (list: { user: number }[], ids: string[], statusAt: (index: number) => string) => ({
        nodes: list
          .flatMap((each, index) => (each.user === user ? { id: ids[index], status: statusAt(index) } : []))
          .reverse(),
      });
      expect((await client.ask(query)).viewer).toEqual({
        claimableCount: books.claimable(user).length,
        rewards: own(books.rewards, this.rewardIds, (index) => books.status(index)),
        orders: own(books.orders, this.orderIds, (index) => books.orders[index].status),
        wallets: CURRENCIES.map((currency) => ({
          currency,
          balance: books.balance(user, currency),
          ledger: {
            nodes: books
              .ledger(user, currency)
              .map(({ kind, amount }) => ({ kind, amount }))
              .reverse(),
          },
        })),
      });
    }
    const products = await Promise.all(this.products.map((product) => this.shop.reread(product)));
    expect(products.map(({ stock }) => stock)).toEqual(books.products.map(({ stock }) => stock));
  }

  private rewardsAt(picks: number[]): [number[], string[]] {
    const indexes = [...new Set(picks.map((back) => pick(back, this.rewardIds.length)))];
    return [indexes, indexes.map((index) => this.rewardIds[index] ?? NO_SUCH_ID)];
  }
}
