/** Claimbox as its manual describes it, in memory, with none of its code. Things are known by their place in a list. */

import { type Entry, type Hold, type Point, Purse } from './model-purse';

export const DAY = 86_400_000;
export const LIFETIME_DAYS: Record<string, number> = { GEMS: 1 };

export type Expiry = { at?: number; afterDays?: number; never?: true } | null;
export type Policy = 'PARTIAL' | 'ALL_OR_NOTHING';

export interface Terms {
  user: number;
  type: string;
  amount: number;
  currency: string;
  reference: string | null;
  availableAt: number | null;
  expiresAt: number | null;
  pointsExpiry: Expiry;
}

export interface Goods {
  price: number;
  currency: string;
  stock: number | null;
}

export interface Item {
  product: number;
  quantity: number;
}

interface Reward extends Terms {
  settled?: 'CLAIMED' | 'CANCELLED';
  /** The date of its points, once it is claimed. */
  lapsesAt?: number;
  reversed: number;
}

/** What a keyed request tells its caller. `done` is whether it changed anything. */
interface Result {
  done: boolean;
  codes: string[];
}

const DONE: Result = { done: true, codes: [] };
const refuse = (...codes: string[]): Result => ({ done: false, codes });

/** An amount that is not zero, as two codes. */
export const figures = (amounts: Record<string, number | null | undefined>) =>
  Object.entries(amounts).flatMap(([name, amount]) => (amount ? [name.toUpperCase(), String(amount)] : []));

const mint = (amount: number, lapsesAt: number): Point[] =>
  Array.from({ length: amount }, () => ({ lapsesAt }));

export class Books {
  /** From a midnight. */
  now = 0;
  readonly rewards: Reward[] = [];
  readonly entries: Entry[] = [];
  readonly orders: { user: number; items: Item[]; status: string; spends: Entry[] }[] = [];
  readonly holds: Hold[] = [];
  private readonly purses = new Map<string, Purse>();
  private readonly known = new Set<number>();
  private readonly keys = new Map<string, { request: string; codes: string[] }>();

  constructor(readonly products: Goods[]) {}

  purse(user: number, currency: string) {
    const purse = this.purses.get(`${user} ${currency}`) ?? new Purse(user, currency, this.entries);
    this.purses.set(`${user} ${currency}`, purse);
    return purse;
  }

  wait(ms: number) {
    this.now += ms;
    for (const purse of this.purses.values()) purse.passTime(this.now);
  }

  status(index: number) {
    const { settled, expiresAt, pointsExpiry } = this.rewards[index];
    return (
      settled ??
      (Math.min(expiresAt ?? Infinity, pointsExpiry?.at ?? Infinity) <= this.now ? 'EXPIRED' : 'PENDING')
    );
  }

  claimable(user: number) {
    return [...this.rewards.keys()].filter((index) => this.outcome(user, index) === 'CLAIMED');
  }

  /** The codes that the caller is told, after REPLAYED if they are an earlier request's. */
  keyed(user: number, key: string | null, request: unknown[], run: () => Result) {
    const first = this.keys.get(`${user} ${key}`);
    if (first)
      return first.request === JSON.stringify(request)
        ? ['REPLAYED', ...first.codes]
        : ['IDEMPOTENCY_KEY_REUSED'];
    const { done, codes } = run();
    if (done && key !== null) this.keys.set(`${user} ${key}`, { request: JSON.stringify(request), codes });
    return codes;
  }

  grant(grants: Terms[], policy: Policy, autoClaim: boolean) {
    const before = this.rewards.length;
    const outcomes = grants.map((grant) => {
      const twin = this.rewards.find(
        ({ user, reference }) => reference && user === grant.user && reference === grant.reference,
      );
      if (twin) {
        const same =
          twin.type === grant.type && twin.amount === grant.amount && twin.currency === grant.currency;
        return same ? 'DUPLICATE' : 'REFERENCE_CONFLICT';
      }
      if (this.isPast(grant.pointsExpiry)) return 'INVALID';
      this.rewards.push({ ...grant, reversed: 0 });
      return 'GRANTED';
    });
    const failed = (outcome: string) => outcome === 'REFERENCE_CONFLICT' || outcome === 'INVALID';
    if (policy === 'ALL_OR_NOTHING' && outcomes.some(failed)) {
      this.rewards.length = before;
      return outcomes.map((outcome) => (failed(outcome) ? outcome : 'ABORTED'));
    }
    const added = [...this.rewards.keys()].slice(before);
    for (const user of new Set(added.map((index) => this.rewards[index].user))) {
      this.known.add(user);
      if (autoClaim) this.claim(user, added, 'PARTIAL');
    }
    return [...outcomes, ...figures({ paid: added.filter((index) => this.rewards[index].settled).length })];
  }

  claim(user: number, indexes: number[], policy: Policy): Result {
    const codes = indexes.map((index) => this.outcome(user, index));
    if (policy === 'ALL_OR_NOTHING' && codes.some((code) => code !== 'CLAIMED')) {
      return refuse(...codes.map((code) => (code === 'CLAIMED' ? 'ABORTED' : code)));
    }
    const won = indexes.filter((_, place) => codes[place] === 'CLAIMED').map((index) => this.rewards[index]);
    for (const reward of won) Object.assign(reward, { settled: 'CLAIMED', lapsesAt: this.dateOf(reward) });
    for (const [currency] of totals(won)) {
      const own = won.filter((reward) => reward.currency === currency);
      this.purse(user, currency).credit(
        'CLAIM',
        own.flatMap((reward) => mint(reward.amount, reward.lapsesAt!)),
      );
    }
    return { done: won.length > 0, codes };
  }

  cancel(index: number) {
    if (!this.rewards[index]) return 'NOT_FOUND';
    const status = this.status(index);
    if (status !== 'PENDING') return status === 'EXPIRED' ? status : `ALREADY_${status}`;
    return (this.rewards[index].settled = 'CANCELLED');
  }

  reverse(index: number, asked: number | null): Result {
    const reward = this.rewards[index];
    const left = reward.amount - reward.reversed;
    const amount = asked ?? left;
    if (amount > left) return refuse('REVERSAL_EXCEEDS_REWARD');
    if (this.status(index) === 'PENDING' && amount < left) return refuse('PARTIAL_BEFORE_CLAIM');
    if (this.cancel(index) !== 'ALREADY_CLAIMED') return DONE;
    const taken = this.purse(reward.user, reward.currency).takeBack(amount, reward.lapsesAt!);
    reward.reversed += amount - taken.shortfall;
    return { done: true, codes: figures(taken) };
  }

  spend(user: number, currency: string, amount: number) {
    const purse = this.purse(user, currency);
    if (purse.free.length < amount) return refuse('INSUFFICIENT_BALANCE');
    pay(purse, purse.free.slice(0, amount));
    return DONE;
  }

  refund(spend: Entry, asked: number | null): Result {
    if (!spend.unrefunded || this.orders.some(({ spends }) => spends.includes(spend)))
      return refuse('NOT_REFUNDABLE');
    const amount = asked ?? spend.unrefunded.length;
    if (amount === 0 || amount > spend.unrefunded.length) return refuse('REFUND_EXCEEDS_SPEND');
    return { done: true, codes: figures({ lapsed: this.giveBack(spend, amount) }) };
  }

  transfer(from: number, to: number, currency: string, amount: number) {
    if (!this.known.has(to)) return refuse('NOT_FOUND');
    const points = this.purse(from, currency).free.slice(0, amount);
    if (points.length < amount) return refuse('INSUFFICIENT_BALANCE');
    this.purse(from, currency).debit('TRANSFER', points);
    this.purse(to, currency).credit('TRANSFER', points);
    return DONE;
  }

  adjust(user: number, currency: string, amount: number, pointsExpiry: Expiry) {
    if (this.isPast(pointsExpiry)) return refuse('BAD_USER_INPUT');
    if (!this.known.has(user)) return refuse('NOT_FOUND');
    const purse = this.purse(user, currency);
    if (purse.free.length + amount < 0) return refuse('INSUFFICIENT_BALANCE');
    if (amount < 0) purse.debit('ADJUSTMENT', purse.free.slice(0, -amount));
    else purse.credit('ADJUSTMENT', mint(amount, this.dateOf({ currency, pointsExpiry })));
    return DONE;
  }

  hold(user: number, currency: string, amount: number, seconds: number) {
    const purse = this.purse(user, currency);
    if (purse.free.length < amount) return refuse('INSUFFICIENT_BALANCE');
    this.holds.push(purse.hold(amount, this.now + seconds * 1000));
    return DONE;
  }

  /** Captures `amount` of it; zero releases it. */
  endHold(hold: Hold, amount: number): Result {
    if (hold.status !== 'ACTIVE') return refuse(`HOLD_${hold.status}`);
    if (amount > hold.amount) return refuse('CAPTURE_EXCEEDS_HOLD');
    const points = hold.purse.end(hold, amount > 0 ? 'CAPTURED' : 'RELEASED');
    if (amount > 0) pay(hold.purse, points.slice(0, amount));
    return { done: true, codes: figures({ lapsed: hold.purse.lapse(this.now) }) };
  }

  order(user: number, items: Item[]) {
    const soldOut = items.filter(
      ({ product, quantity }) => (this.products[product].stock ?? Infinity) < quantity,
    );
    if (soldOut.length > 0) return refuse(...soldOut.map(() => 'OUT_OF_STOCK'));
    const short = this.costs(items).filter(
      ([currency, amount]) => this.purse(user, currency).free.length < amount,
    );
    if (short.length > 0) return refuse(...short.map(() => 'INSUFFICIENT_BALANCE'));
    const spends = this.costs(items).map(([currency, amount]) => {
      const purse = this.purse(user, currency);
      return pay(purse, purse.free.slice(0, amount));
    });
    this.orders.push({ user, items, status: 'PLACED', spends });
    this.moveStock(items, -1);
    return DONE;
  }

  cancelOrder(index: number) {
    const order = this.orders[index];
    if (order?.status !== 'PLACED') return [order ? 'ALREADY_CANCELLED' : 'NOT_FOUND'];
    order.status = 'CANCELLED';
    this.moveStock(order.items, 1);
    return order.spends.flatMap((spend) => figures({ lapsed: this.giveBack(spend, -spend.amount) }));
  }

  /** Returns how many of them lapse at once. */
  private giveBack({ purse, unrefunded }: Entry, amount: number) {
    purse.credit('REFUND', unrefunded!.splice(-amount));
    return purse.lapse(this.now);
  }

  private isPast(expiry: Expiry) {
    return (expiry?.at ?? Infinity) <= this.now;
  }

  private dateOf({ currency, pointsExpiry }: Pick<Terms, 'currency' | 'pointsExpiry'>) {
    const days = pointsExpiry?.never
      ? Infinity
      : (pointsExpiry?.afterDays ?? LIFETIME_DAYS[currency] ?? Infinity);
    return pointsExpiry?.at ?? (Math.floor(this.now / DAY) + days + 1) * DAY;
  }

  private outcome(user: number, index: number): string {
    if (this.rewards[index]?.user !== user) return 'NOT_FOUND';
    const status = this.status(index);
    if (status !== 'PENDING') return status === 'CLAIMED' ? 'ALREADY_CLAIMED' : status;
    return (this.rewards[index].availableAt ?? -Infinity) > this.now ? 'NOT_YET_AVAILABLE' : 'CLAIMED';
  }

  private costs(items: Item[]) {
    return totals(
      items.map(({ product, quantity }) => ({
        ...this.products[product],
        amount: this.products[product].price * quantity,
      })),
    );
  }

  private moveStock(items: Item[], sign: number) {
    for (const { product, quantity } of items) {
      const goods = this.products[product];
      if (goods.stock !== null) goods.stock += sign * quantity;
    }
  }
}

function pay(purse: Purse, points: Point[]) {
  return Object.assign(purse.debit('SPEND', points), { unrefunded: points });
}

function totals(parts: { currency: string; amount: number }[]) {
  const sums = new Map<string, number>();
  for (const { currency, amount } of parts) sums.set(currency, (sums.get(currency) ?? 0) + amount);
  return [...sums];
}
