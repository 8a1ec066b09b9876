/** Claimbox as its manual describes it, in memory, with none of its code. Things are known by their place in a list. */

export type Policy = 'PARTIAL' | 'ALL_OR_NOTHING';

export interface Terms {
  user: number;
  type: string;
  amount: number;
  currency: string;
  reference: string | null;
  availableAt: number | null;
  expiresAt: number | null;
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

interface Entry {
  user: number;
  kind: string;
  currency: string;
  amount: number;
  /** What may still be refunded, for a spend that paid for no order. */
  refundable?: number;
}

/** What a keyed request tells its caller. `done` is whether it changed anything. */
interface Result {
  done: boolean;
  codes: string[];
}

const DONE: Result = { done: true, codes: [] };
const refuse = (...codes: string[]): Result => ({ done: false, codes });

export class Books {
  now = 0;
  readonly rewards: (Terms & { settled?: 'CLAIMED' | 'CANCELLED' })[] = [];
  readonly entries: Entry[] = [];
  readonly orders: { user: number; items: Item[]; status: string }[] = [];
  private readonly known = new Set<number>();
  private readonly keys = new Map<string, { request: string; codes: string[] }>();

  constructor(readonly products: Goods[]) {}

  ledger(user: number, currency: string) {
    return this.entries.filter((entry) => entry.user === user && entry.currency === currency);
  }

  balance(user: number, currency: string) {
    return this.ledger(user, currency).reduce((sum, entry) => sum + entry.amount, 0);
  }

  status(index: number) {
    const { settled, expiresAt } = this.rewards[index];
    return settled ?? (expiresAt !== null && expiresAt <= this.now ? 'EXPIRED' : 'PENDING');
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

  grant(grants: Terms[], policy: Policy) {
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
      this.rewards.push({ ...grant });
      return 'GRANTED';
    });
    if (policy === 'ALL_OR_NOTHING' && outcomes.includes('REFERENCE_CONFLICT')) {
      this.rewards.length = before;
      return outcomes.map((outcome) => (outcome === 'REFERENCE_CONFLICT' ? outcome : 'ABORTED'));
    }
    for (const { user } of grants) this.known.add(user);
    return outcomes;
  }

  claim(user: number, indexes: number[], policy: Policy): Result {
    const codes = indexes.map((index) => this.outcome(user, index));
    if (policy === 'ALL_OR_NOTHING' && codes.some((code) => code !== 'CLAIMED')) {
      return refuse(...codes.map((code) => (code === 'CLAIMED' ? 'ABORTED' : code)));
    }
    const won = indexes.filter((_, place) => codes[place] === 'CLAIMED').map((index) => this.rewards[index]);
    for (const reward of won) reward.settled = 'CLAIMED';
    for (const [currency, amount] of totals(won))
      this.entries.push({ user, kind: 'CLAIM', currency, amount });
    return { done: won.length > 0, codes };
  }

  cancel(index: number) {
    if (!this.rewards[index]) return 'NOT_FOUND';
    const status = this.status(index);
    if (status !== 'PENDING') return status === 'EXPIRED' ? status : `ALREADY_${status}`;
    return (this.rewards[index].settled = 'CANCELLED');
  }

  spend(user: number, currency: string, amount: number) {
    if (this.balance(user, currency) < amount) return refuse('INSUFFICIENT_BALANCE');
    this.entries.push({ user, kind: 'SPEND', currency, amount: -amount, refundable: amount });
    return DONE;
  }

  refund(spend: Entry, asked: number | null) {
    if (spend.refundable === undefined) return refuse('NOT_REFUNDABLE');
    const amount = asked ?? spend.refundable;
    if (amount === 0 || amount > spend.refundable) return refuse('REFUND_EXCEEDS_SPEND');
    spend.refundable -= amount;
    this.entries.push({ user: spend.user, kind: 'REFUND', currency: spend.currency, amount });
    return DONE;
  }

  transfer(from: number, to: number, currency: string, amount: number) {
    if (!this.known.has(to)) return refuse('NOT_FOUND');
    if (this.balance(from, currency) < amount) return refuse('INSUFFICIENT_BALANCE');
    this.entries.push(
      { user: from, kind: 'TRANSFER', currency, amount: -amount },
      { user: to, kind: 'TRANSFER', currency, amount },
    );
    return DONE;
  }

  adjust(user: number, currency: string, amount: number) {
    if (!this.known.has(user)) return refuse('NOT_FOUND');
    if (this.balance(user, currency) + amount < 0) return refuse('INSUFFICIENT_BALANCE');
    this.entries.push({ user, kind: 'ADJUSTMENT', currency, amount });
    return DONE;
  }

  order(user: number, items: Item[]) {
    const soldOut = items.filter(
      ({ product, quantity }) => (this.products[product].stock ?? Infinity) < quantity,
    );
    if (soldOut.length > 0) return refuse(...soldOut.map(() => 'OUT_OF_STOCK'));
    const short = this.costs(items).filter(([currency, amount]) => this.balance(user, currency) < amount);
    if (short.length > 0) return refuse(...short.map(() => 'INSUFFICIENT_BALANCE'));
    this.orders.push({ user, items, status: 'PLACED' });
    this.trade(user, items, 'SPEND', -1);
    return DONE;
  }

  cancelOrder(index: number) {
    const order = this.orders[index];
    if (order?.status !== 'PLACED') return [order ? 'ALREADY_CANCELLED' : 'NOT_FOUND'];
    order.status = 'CANCELLED';
    this.trade(order.user, order.items, 'REFUND', 1);
    return [];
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

  private trade(user: number, items: Item[], kind: string, sign: number) {
    for (const [currency, amount] of this.costs(items))
      this.entries.push({ user, kind, currency, amount: sign * amount });
    for (const { product, quantity } of items) {
      const goods = this.products[product];
      if (goods.stock !== null) goods.stock += sign * quantity;
    }
  }
}

function totals(parts: { currency: string; amount: number }[]) {
  const sums = new Map<string, number>();
  for (const { currency, amount } of parts) sums.set(currency, (sums.get(currency) ?? 0) + amount);
  return [...sums];
}
