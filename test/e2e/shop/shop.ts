import { randomUUID } from 'node:crypto';
import type { Callers, Json } from '../../support/client';
import { TestServer } from '../../support/test-server';

export const NO_SUCH_ID = '00000000-0000-7000-8000-000000000000';

const ERRORS = 'userErrors { code field message }';
const ENTRY = '{ id kind amount currency balanceAfter sequence description }';
const PRODUCT = `product { id name description price currency stock version category { id } } ${ERRORS}`;
const CATEGORY = `category { id name version } ${ERRORS}`;
const ORDER = `order { id status items { name price currency quantity } } replayed ${ERRORS}`;

export const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));

export const codesOf = (payload: Json): string[] => payload.userErrors.map((error: Json) => error.code);

/** How many payloads have each code, a success counting as OK. */
export function tally(payloads: Json[]) {
  const counts: Record<string, number> = {};
  for (const payload of payloads) {
    const code = codesOf(payload).join() || 'OK';
    counts[code] = (counts[code] ?? 0) + 1;
  }
  return counts;
}

type Row = { id: string; version: number };

const keyed = (input: object) => ({ idempotencyKey: randomUUID(), ...input });

/** The spending and shop mutations of one server, each by the lowest role that may, with a new key unless given one. */
export class Shop {
  constructor(private readonly server: Callers) {}

  /** A new user, who has claimed this much. */
  async userWith(points: number, gems = 0) {
    const user = this.server.user();
    const rewards = [{ amount: points }, { amount: gems, currency: 'GEMS' }].filter(({ amount }) => amount);
    if (rewards.length > 0) await user.claim(await this.server.service.grant(user.id, rewards));
    else await this.server.service.mutate('upsertUser', { id: user.id }, '__typename');
    return user;
  }

  spend(userId: string, amount: number, more = {}) {
    const input = keyed({ userId, amount, ...more });
    return this.server.service.mutate('spendPoints', input, `entry ${ENTRY} replayed ${ERRORS}`);
  }

  refund(entryId: string, more = {}) {
    const input = keyed({ entryId, ...more });
    return this.server.service.mutate('refundSpend', input, `entry ${ENTRY} replayed ${ERRORS}`);
  }

  transfer(fromUserId: string, toUserId: string, amount: number, more = {}) {
    const input = keyed({ fromUserId, toUserId, amount, ...more });
    const fields = `debit ${ENTRY} credit ${ENTRY} replayed ${ERRORS}`;
    return this.server.service.mutate('transferPoints', input, fields);
  }

  adjust(userId: string, amount: number, more = {}) {
    const input = keyed({ userId, amount, reason: 'A correction', ...more });
    return this.server.admin.mutate('adjustBalance', input, `entry ${ENTRY} replayed ${ERRORS}`);
  }

  /** An item is a product, for one of it, or a product with more of the item's fields. */
  order(userId: string, items: ({ id: string } | [{ id: string }, object])[], more = {}) {
    const inputs = items
      .map((item) => (Array.isArray(item) ? item : ([item, {}] as const)))
      .map(([product, fields]) => ({ productId: product.id, quantity: 1, ...fields }));
    return this.server.user(userId).mutate('placeOrder', keyed({ items: inputs, ...more }), ORDER);
  }

  cancelOrder(id: string, more = {}) {
    return this.server.admin.mutate('cancelOrder', { id, ...more }, ORDER);
  }

  createProduct(details = {}) {
    return this.server.admin.mutate('createProduct', { name: 'Mug', price: 10, ...details }, PRODUCT);
  }

  async product(details = {}) {
    return (await this.createProduct(details)).product;
  }

  updateProduct({ id, version }: Row, change: object) {
    return this.server.admin.mutate('updateProduct', { id, version, ...change }, PRODUCT);
  }

  deleteProduct({ id, version }: Row) {
    return this.server.admin.mutate('deleteProduct', { id, version }, PRODUCT);
  }

  /** The product as an end user now sees it. */
  async reread({ id }: { id: string }) {
    return (await this.server.user().ask(`{ product(id: "${id}") { id name price stock version } }`)).product;
  }

  async category(name = 'Kitchen') {
    return (await this.server.admin.mutate('createCategory', { name }, CATEGORY)).category;
  }

  renameCategory({ id, version }: Row, name: string) {
    return this.server.admin.mutate('updateCategory', { id, version, name }, CATEGORY);
  }

  deleteCategory({ id, version }: Row) {
    return this.server.admin.mutate('deleteCategory', { id, version }, CATEGORY);
  }

  setStatus(id: string, status: string) {
    return this.server.service.mutate('upsertUser', { id, status }, '__typename');
  }

  deleteUser(id: string) {
    return this.server.admin.mutate('deleteUser', { id }, '__typename');
  }
}

const TABLES =
  'users wallets ledger_entries idempotency_keys events categories products orders order_items rewards point_lots holds';

/** Runs `work`, and expects it to leave every row as it was. */
export async function changingNothing<Result>(server: TestServer, work: () => Promise<Result>) {
  const rows = () => Promise.all(TABLES.split(' ').map((table) => server.select(`select * from ${table}`)));
  const before = await rows();
  const result = await work();
  expect(await rows()).toEqual(before);
  return result;
}

/** Reaching the limit through the API would take 9,000 requests, so this enlarges the user's one adjustment. */
export async function userWithRoomFor(server: TestServer, room: number) {
  const shop = new Shop(server);
  const user = await shop.userWith(0);
  await shop.adjust(user.id, 1);
  const balance = Number.MAX_SAFE_INTEGER - room;
  const entry = 'update ledger_entries set amount = ?, balance_after = ? where user_id = ?';
  await server.execute(entry, [balance, balance, user.id]);
  await server.execute('update wallets set balance = ? where user_id = ?', [balance, user.id]);
  return user;
}

export const FORBIDDEN = { code: 'FORBIDDEN' };

export async function expectBadInput(request: Promise<unknown>, field: string) {
  await expect(request).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining(field),
  });
}

/** A second server on the same database. It shares no queue or cache with the first, so only the database keeps them apart. */
export function useTwin(server: TestServer) {
  const twin = new TestServer();
  beforeAll(() => twin.start(server.env));
  afterAll(() => twin.stop());
  return twin;
}
