import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import {
  changingNothing,
  codesOf,
  expectBadInput,
  FORBIDDEN,
  NO_SUCH_ID,
  Shop,
  userWithRoomFor,
} from '../shop/shop';

describe.each(DATABASES)('spending on %s', (kind) => {
  const server = useServer(kind);
  const shop = new Shop(server);
  const refusalOf = async (work: () => Promise<unknown>) =>
    codesOf(await changingNothing(server, work)).join();
  afterEach(async () => expect(await server.differences()).toEqual([]));

  describe('spendPoints', () => {
    it('debits one wallet, down to exactly zero, and keeps the description as text', async () => {
      const user = await shop.userWith(100, 7);
      const description = `A "hat"? '); drop table wallets; -- \\ returning 🎩`;

      expect(await shop.spend(user.id, 30, { description })).toMatchObject({
        entry: { kind: 'SPEND', amount: -30, balanceAfter: 70, sequence: 2, description },
        replayed: false,
        userErrors: [],
      });
      await shop.spend(user.id, 70);
      expect([await user.balance(), await user.balance('GEMS')]).toEqual([0, 7]);
    });

    it('refuses more than the balance, an empty wallet and an unknown user', async () => {
      const user = await shop.userWith(10);
      expect(await changingNothing(server, () => shop.spend(user.id, 11))).toEqual({
        entry: null,
        replayed: false,
        userErrors: [
          {
            code: 'INSUFFICIENT_BALANCE',
            field: ['input', 'amount'],
            message: 'This takes 11 POINTS, but the balance is 10.',
          },
        ],
      });
      expect(await refusalOf(() => shop.spend(user.id, 1, { currency: 'GEMS' }))).toBe(
        'INSUFFICIENT_BALANCE',
      );
      expect(await refusalOf(() => shop.spend(`${user.id} `, 1))).toBe('INSUFFICIENT_BALANCE');
    });
  });

  describe('refundSpend', () => {
    it('returns a spend in parts, the rest by default, and never more, whatever keys are used', async () => {
      const user = await shop.userWith(0, 100);
      const { id } = (await shop.spend(user.id, 60, { currency: 'GEMS' })).entry;

      expect((await shop.refund(id, { amount: 25, description: 'Late' })).entry).toMatchObject({
        kind: 'REFUND',
        currency: 'GEMS',
        amount: 25,
        balanceAfter: 65,
        description: 'Late',
      });
      expect(await refusalOf(() => shop.refund(id, { amount: 36 }))).toBe('REFUND_EXCEEDS_SPEND');
      const rest = (await shop.refund(id)).entry;
      expect(rest).toMatchObject({ amount: 35, balanceAfter: 100 });
      expect(await refusalOf(() => shop.refund(id))).toBe('REFUND_EXCEEDS_SPEND');
      expect(await refusalOf(() => shop.refund(id, { amount: 1 }))).toBe('REFUND_EXCEEDS_SPEND');
      expect(
        await user.ask(`{ ledgerEntry(id: "${rest.id}") { refundedAmount refundOf { id refundedAmount } } }`),
      ).toEqual({ ledgerEntry: { refundedAmount: null, refundOf: { id, refundedAmount: 60 } } });
    });

    it("refuses every other kind of entry, an order's spend, and an entry that does not exist", async () => {
      const [user, other] = [await shop.userWith(100), await shop.userWith(0)];
      await shop.transfer(user.id, other.id, 5);
      await shop.adjust(user.id, -5);
      await shop.order(user.id, [await shop.product()]);
      const spend = (await shop.spend(user.id, 5)).entry;
      await shop.refund(spend.id);
      const sql = 'select id from ledger_entries where user_id in (?) and id <> ?';
      const entries = await server.select(sql, [[user.id, other.id], spend.id]);

      expect(entries).toHaveLength(6);
      for (const { id } of entries) expect(await refusalOf(() => shop.refund(id))).toBe('NOT_REFUNDABLE');
      for (const id of [NO_SUCH_ID, '', "x'\0"])
        expect(await refusalOf(() => shop.refund(id))).toBe('NOT_FOUND');
    });
  });

  describe('transferPoints', () => {
    it('writes both entries, making the wallet that the recipient lacks', async () => {
      const [from, to] = [await shop.userWith(0, 50), await shop.userWith(3)];
      const both = { kind: 'TRANSFER', currency: 'GEMS', description: 'Thanks' };

      expect(
        await shop.transfer(from.id, to.id, 20, { currency: 'GEMS', description: 'Thanks' }),
      ).toMatchObject({
        debit: { ...both, amount: -20, balanceAfter: 30, sequence: 2 },
        credit: { ...both, amount: 20, balanceAfter: 20, sequence: 1 },
      });
      expect([await from.balance('GEMS'), await to.balance('GEMS'), await to.balance()]).toEqual([30, 20, 3]);
    });

    it('writes neither when the sender is short or the recipient is unknown or deleted', async () => {
      const [from, to] = [await shop.userWith(5), await shop.userWith(0)];
      expect(await refusalOf(() => shop.transfer(from.id, to.id, 6))).toBe('INSUFFICIENT_BALANCE');
      expect(await refusalOf(() => shop.transfer('nobody', to.id, 1))).toBe('INSUFFICIENT_BALANCE');
      expect(await refusalOf(() => shop.transfer(from.id, 'nobody', 1))).toBe('NOT_FOUND');
      await shop.deleteUser(to.id);
      expect(await refusalOf(() => shop.transfer(from.id, to.id, 1))).toBe('USER_DELETED');
    });
  });

  describe('adjustBalance', () => {
    it('corrects either way, never below zero, and records who did it and why', async () => {
      const user = await shop.userWith(0);
      await shop.adjust(user.id, 40);
      const { entry } = await shop.adjust(user.id, -15, { reason: 'Ticket 12' });

      expect(entry).toMatchObject({ kind: 'ADJUSTMENT', amount: -15, balanceAfter: 25 });
      expect(
        await server.service.ask(`{ ledgerEntry(id: "${entry.id}") { createdBy description } }`),
      ).toEqual({
        ledgerEntry: { createdBy: 'admin:operator', description: 'Ticket 12' },
      });
      expect(await refusalOf(() => shop.adjust(user.id, -26))).toBe('INSUFFICIENT_BALANCE');
      expect(await refusalOf(() => shop.adjust('nobody', 1))).toBe('NOT_FOUND');
    });
  });

  it.each([
    ['an inactive', (id: string) => shop.setStatus(id, 'INACTIVE')],
    ['a deleted', (id: string) => shop.deleteUser(id)],
  ])('forbids %s user to pay, but lets operators put their books right', async (_, bar) => {
    const [user, other, product] = [await shop.userWith(100), await shop.userWith(0), await shop.product()];
    const spend = await shop.spend(user.id, 20, { idempotencyKey: 'before' });
    const { order } = await shop.order(user.id, [product]);
    await bar(user.id);

    await changingNothing(server, async () => {
      await expect(shop.spend(user.id, 1)).rejects.toMatchObject(FORBIDDEN);
      await expect(shop.transfer(user.id, other.id, 1)).rejects.toMatchObject(FORBIDDEN);
      await expect(shop.order(user.id, [product])).rejects.toMatchObject(FORBIDDEN);
      expect(await shop.spend(user.id, 20, { idempotencyKey: 'before' })).toEqual({
        ...spend,
        replayed: true,
      });
    });
    await shop.refund(spend.entry.id);
    await shop.cancelOrder(order.id);
    expect((await shop.adjust(user.id, -1)).entry.balanceAfter).toBe(99);
  });

  it('lets an inactive user receive a transfer', async () => {
    const [from, to] = [await shop.userWith(5), await shop.userWith(0)];
    await shop.setStatus(to.id, 'INACTIVE');
    await shop.transfer(from.id, to.id, 5);
    expect(await to.balance()).toBe(5);
  });

  it('fills a balance to exactly 2^53 - 1, and refuses every credit past that', async () => {
    const [full, other] = [await userWithRoomFor(server, 5), await shop.userWith(100)];
    const spend = (await shop.spend(full.id, 10)).entry;
    const { order } = await shop.order(full.id, [await shop.product({ stock: 1 })]);
    await shop.adjust(full.id, 24);
    await shop.transfer(other.id, full.id, 1);

    expect(await full.balance()).toBe(Number.MAX_SAFE_INTEGER);
    expect(await refusalOf(() => shop.adjust(full.id, 1))).toBe('BALANCE_LIMIT');
    expect(await refusalOf(() => shop.transfer(other.id, full.id, 1))).toBe('BALANCE_LIMIT');
    expect(await refusalOf(() => shop.refund(spend.id, { amount: 1 }))).toBe('BALANCE_LIMIT');
    expect(await refusalOf(() => shop.cancelOrder(order.id))).toBe('BALANCE_LIMIT');
  });

  it('answers BAD_USER_INPUT, naming the field, to bad amounts, ids, currencies, keys and text', async () => {
    const [{ id }, other] = [await shop.userWith(100), await shop.userWith(0)];
    const spend = (await shop.spend(id, 50)).entry;
    const long = 'x'.repeat(501);

    await changingNothing(server, async () => {
      for (const amount of [0, -1, 1.5, 1e12 + 1, 2 ** 53, -(2 ** 53)]) {
        await expectBadInput(shop.spend(id, amount), 'amount');
        await expectBadInput(shop.refund(spend.id, { amount }), 'amount');
        await expectBadInput(shop.transfer(id, other.id, amount), 'amount');
        await expectBadInput(shop.adjust(id, amount === -1 ? -1e12 - 1 : amount), 'amount');
      }
      for (const bad of [{ currency: 'points' }, { idempotencyKey: ' ' }, { idempotencyKey: long }]) {
        const [field] = Object.keys(bad);
        await expectBadInput(shop.spend(id, 1, bad), field);
        await expectBadInput(shop.transfer(id, other.id, 1, bad), field);
        await expectBadInput(shop.adjust(id, 1, bad), field);
      }
      for (const text of [long, 'a\0b', '\ud800']) {
        await expectBadInput(shop.spend(id, 1, { description: text }), 'description');
        await expectBadInput(shop.refund(spend.id, { description: text }), 'description');
        await expectBadInput(shop.adjust(id, 1, { reason: text }), 'reason');
        await expectBadInput(shop.spend(text, 1), 'userId');
        await expectBadInput(shop.adjust(text, 1), 'userId');
        await expectBadInput(shop.transfer(text, id, 1), 'fromUserId');
        await expectBadInput(shop.transfer(id, text, 1), 'toUserId');
      }
      await expectBadInput(shop.adjust(id, 1, { reason: ' ' }), 'reason');
      await expectBadInput(shop.refund(spend.id, { idempotencyKey: '' }), 'idempotencyKey');
      await expectBadInput(shop.transfer(id, id, 1), 'toUserId');
    });
  });

  it('records an event for each entry, with no free text in it', async () => {
    const [user, other] = [await shop.userWith(100), await shop.userWith(0)];
    await server.execute('delete from events');
    const spend = (await shop.spend(user.id, 10, { description: 'Private' })).entry;
    const refund = (await shop.refund(spend.id)).entry;
    const { debit, credit } = await shop.transfer(user.id, other.id, 5);
    const adjustment = (await shop.adjust(user.id, 1)).entry;
    const { order } = await shop.order(user.id, [await shop.product()]);
    await shop.cancelOrder(order.id);
    const fields = 'id currency amount balanceAfter sequence';
    const [paid, returned] = (await user.ask(`{ order(id: "${order.id}") { entries { ${fields} } } }`)).order
      .entries;

    const event = (type: string, entry: typeof spend, data = {}) => [
      `points.${type}`,
      { userId: user.id, entry: { ...entry, kind: undefined, description: undefined }, ...data },
    ];
    const events = await server.select('select type, payload from events order by id');
    expect(events.map(({ type, payload }) => [type, JSON.parse(payload)])).toEqual([
      event('spent', spend, { orderId: null }),
      event('refunded', refund, { spendEntryId: spend.id, orderId: null }),
      event('transferred', debit, { counterpartyId: other.id, counterpartEntryId: credit.id }),
      event('transferred', credit, {
        userId: other.id,
        counterpartyId: user.id,
        counterpartEntryId: debit.id,
      }),
      event('adjusted', adjustment),
      event('spent', paid, { orderId: order.id }),
      event('refunded', returned, { spendEntryId: paid.id, orderId: order.id }),
    ]);
  });

  describe('an idempotency key', () => {
    const key = { idempotencyKey: 'key' };

    /** For a new user, each keyed operation, sent with the one key. Another `size` makes it another request. */
    async function operations() {
      const [user, other, product] = [await shop.userWith(100), await shop.userWith(0), await shop.product()];
      const spend = (await shop.spend(user.id, 10)).entry;
      const rewards = await server.service.grant(user.id, [1, 1]);
      return {
        spendPoints: (size: number) => shop.spend(user.id, size, key),
        refundSpend: (size: number) => shop.refund(spend.id, { amount: size, ...key }),
        transferPoints: (size: number) => shop.transfer(user.id, other.id, size, key),
        adjustBalance: (size: number) => shop.adjust(user.id, size, key),
        placeOrder: (size: number) => shop.order(user.id, [[product, { quantity: size }]], key),
        claimRewards: (size: number) => user.claim(rewards.slice(0, size), key),
      };
    }

    it.each([
      'spendPoints',
      'refundSpend',
      'transferPoints',
      'adjustBalance',
      'placeOrder',
      'claimRewards',
    ] as const)('of %s replays its answer, and serves no other request or operation', async (name) => {
      const all = await operations();
      const first = await all[name](1);
      expect(first.replayed).toBe(false);

      await changingNothing(server, async () => {
        expect(await all[name](1)).toEqual({ ...first, replayed: true });
        for (const [other, send] of Object.entries(all)) {
          await expect(send(other === name ? 2 : 1)).rejects.toMatchObject({
            code: 'IDEMPOTENCY_KEY_REUSED',
          });
        }
      });
    });

    it('stays free after a refusal, and replays once the request could no longer succeed', async () => {
      const user = await shop.userWith(5);
      expect(codesOf(await shop.spend(user.id, 8, key))).toEqual(['INSUFFICIENT_BALANCE']);
      await shop.adjust(user.id, 3);
      const spend = await shop.spend(user.id, 8, key);
      expect(await shop.spend(user.id, 8, key)).toEqual({ ...spend, replayed: true });

      const refund = await shop.refund(spend.entry.id, { idempotencyKey: 'all' });
      expect(await shop.refund(spend.entry.id, { idempotencyKey: 'all' })).toEqual({
        ...refund,
        replayed: true,
      });
      expect(await user.balance()).toBe(8);
    });

    it("of a transfer is the sender's, and stands for that recipient and currency alone", async () => {
      const [from, to, third] = [await shop.userWith(5, 5), await shop.userWith(0), await shop.userWith(0)];
      await shop.transfer(from.id, to.id, 2, key);
      const reused = { code: 'IDEMPOTENCY_KEY_REUSED' };

      await expect(shop.transfer(from.id, third.id, 2, key)).rejects.toMatchObject(reused);
      await expect(shop.transfer(from.id, to.id, 2, { ...key, currency: 'GEMS' })).rejects.toMatchObject(
        reused,
      );
      expect(await shop.spend(to.id, 2, key)).toMatchObject({ replayed: false, entry: { balanceAfter: 0 } });
    });
  });
});
