import type { Json } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import {
  changingNothing,
  codesOf,
  expectBadInput,
  FORBIDDEN,
  NO_SUCH_ID,
  tally,
  times,
  useTwin,
} from '../shop/shop';
import { DAY, eventsOf, Points, sweep, usePoints } from './points';

const MONTH = { timeoutSeconds: 30 * 86_400 };

describe.each(DATABASES)('holds on %s', (kind) => {
  const server = useServer(kind);
  const twin = useTwin(server);
  const points = usePoints(server);
  const both = [points, new Points(twin)];
  beforeEach(() => twin.freeze(server.now()));

  it('keep their points from every kind of debit', async () => {
    const [id, other] = [await points.owner([50, server.in(DAY)], 50), await points.owner(1)];
    const product = await points.product({ price: 31 });
    await points.hold(id, 40);
    await points.hold(id, 30);
    expect(await points.wallet(id)).toMatchObject({
      balance: 100,
      held: 70,
      available: 30,
      entries: ['CLAIM 100'],
    });

    const refusals = await changingNothing(server, async () => [
      await points.spend(id, 31),
      await points.transfer(id, other, 31),
      await points.adjust(id, -31),
      await points.order(id, [product]),
      await points.hold(id, 31),
    ]);
    expect(tally(refusals)).toEqual({ INSUFFICIENT_BALANCE: 5 });
    expect(refusals[0].userErrors[0].message).toBe(
      'This takes 31 POINTS, but the balance is 100, of which 70 is held.',
    );
    await points.spend(id, 30);
    expect(await points.wallet(id)).toMatchObject({ balance: 70, available: 0 });
  });

  it('are captured in part as a refundable spend, and the rest keeps its dates', async () => {
    const [soon, late] = [server.in(DAY), server.in(2 * DAY)];
    const id = await points.owner([10, soon], [20, late], 30);
    const { hold } = await points.hold(id, 40, { description: 'Basket 9' });
    expect(hold).toMatchObject({ status: 'ACTIVE', expiresAt: server.in(900_000) });
    expect(codesOf(await changingNothing(server, () => points.capture(hold.id, { amount: 41 })))).toEqual([
      'CAPTURE_EXCEEDS_HOLD',
    ]);

    const request = { amount: 15, idempotencyKey: 'paid' };
    const captured = await points.capture(hold.id, request);
    expect(captured).toMatchObject({
      hold: { status: 'CAPTURED' },
      entry: { kind: 'SPEND', amount: -15, description: 'Basket 9' },
      lapsed: 0,
    });
    expect(await points.capture(hold.id, request)).toEqual({ ...captured, replayed: true });
    expect(await points.wallet(id)).toMatchObject({ balance: 45, held: 0, lots: [[15, late]] });
    const entryId = captured.entry.id;
    expect(await server.user(id).ask(`{ ledgerEntry(id: "${entryId}") { hold { entry { id } } } }`)).toEqual({
      ledgerEntry: { hold: { entry: { id: entryId } } },
    });

    await points.refund(entryId);
    expect((await points.wallet(id)).lots).toEqual([
      [10, soon],
      [20, late],
    ]);
    const summary = { id: hold.id, currency: 'POINTS', amount: 40, expiresAt: hold.expiresAt };
    expect(await eventsOf(server, id, /hold|spent/)).toEqual([
      { type: 'hold.placed', userId: id, hold: summary },
      {
        type: 'points.spent',
        userId: id,
        entry: expect.objectContaining({ id: entryId }),
        orderId: null,
        holdId: hold.id,
      },
      { type: 'hold.captured', userId: id, hold: summary, capturedAmount: 15, spendEntryId: entryId },
    ]);
  });

  it('keep their points from lapsing, until they are released or refunded', async () => {
    const id = await points.owner([100, server.in(DAY)]);
    const [first, second] = [await points.hold(id, 50, MONTH), await points.hold(id, 20, MONTH)];
    server.advance(DAY);
    expect(await points.wallet(id)).toMatchObject({ balance: 70, held: 70, available: 0, lots: [] });

    const captured = await points.capture(first.hold.id, { amount: 45 });
    expect(captured.lapsed).toBe(5);
    expect(await points.release(second.hold.id)).toMatchObject({
      hold: { status: 'RELEASED' },
      entry: null,
      lapsed: 20,
    });
    expect(await points.refund(captured.entry.id)).toMatchObject({ lapsed: 45 });
    expect(await points.wallet(id)).toMatchObject({
      balance: 0,
      entries: ['CLAIM 100', 'EXPIRY -30', 'SPEND -45', 'EXPIRY -5', 'EXPIRY -20', 'REFUND 45', 'EXPIRY -45'],
    });
  });

  it('time out by the clock alone, and read the same after the sweep', async () => {
    const [past, future] = [server.in(1000), server.in(DAY)];
    const id = await points.owner([10, past], [20, future], 30);
    const { hold } = await points.hold(id, 45, { timeoutSeconds: 2 });
    const read = async () => {
      const { entries, ...wallet } = await points.wallet(id);
      const { viewer } = await server.user(id).ask(`{ viewer { wallet {
        active: holds(status: ACTIVE) { totalCount } expired: holds(status: EXPIRED) { nodes { status } } } } }`);
      return { ...wallet, ...viewer.wallet, entries: entries.length };
    };
    server.advance(1999);
    expect(await read()).toMatchObject({
      balance: 60,
      held: 45,
      active: { totalCount: 1 },
      expired: { nodes: [] },
    });
    server.advance(1);
    const after = {
      balance: 50,
      held: 0,
      available: 50,
      lots: [[20, future]],
      active: { totalCount: 0 },
      expired: { nodes: [{ status: 'EXPIRED' }] },
    };
    expect(await read()).toEqual({ ...after, entries: 1 });
    const late = await changingNothing(server, async () => [
      await points.capture(hold.id),
      await points.release(hold.id),
    ]);
    expect(tally(late)).toEqual({ HOLD_EXPIRED: 2 });

    await sweep(server);
    expect(await read()).toEqual({ ...after, entries: 2 });
    expect((await eventsOf(server, id, /expired/)).map((event) => event.type)).toEqual([
      'hold.expired',
      'points.expired',
    ]);
  });

  it('give their points to the write that finds them timed out', async () => {
    const id = await points.owner([10, server.in(DAY)]);
    await points.hold(id, 10, { timeoutSeconds: 1 });
    server.advance(1000);
    expect(codesOf(await points.spend(id, 10))).toEqual([]);
    expect(await points.wallet(id)).toMatchObject({ balance: 0, held: 0, lots: [] });
  });

  it('never reserve more than there is, however many are placed at once', async () => {
    const id = await points.owner([30, server.in(DAY)], 20);
    const results = await Promise.all(
      times(16, (index) => both[index % 2][index % 4 < 2 ? 'hold' : 'spend'](id, 10)),
    );
    expect(tally(results)).toEqual({ OK: 5, INSUFFICIENT_BALANCE: 11 });
    expect(await points.wallet(id)).toMatchObject({ available: 0 });
  });

  it('end once when captures, releases and the time-out race', async () => {
    const ahead = twin.now();
    for (let round = 0; round < 6; round++) {
      const id = await points.owner([10, server.in(DAY)]);
      const { hold } = await points.hold(id, 10, { timeoutSeconds: 1 });
      // In every other round the twin's clock has already reached the time-out.
      twin.freeze(new Date(ahead.getTime() + (round % 2) * 1000));
      const ending = Promise.all(
        times(4, (index) => both[index % 2][index < 2 ? 'capture' : 'release'](hold.id)),
      );
      const [results] = await Promise.all([ending, sweep(twin)]);
      await sweep(twin);

      const endings = await eventsOf(server, id, /hold\.(captured|released|expired)/);
      expect(endings).toHaveLength(1);
      const won = results
        .filter((result: Json) => result.hold)
        .map((result: Json) => `hold.${result.hold.status.toLowerCase()}`);
      expect(won).toEqual(endings[0].type === 'hold.expired' ? [] : [endings[0].type]);
      expect(await points.wallet(id)).toMatchObject({
        held: 0,
        balance: endings[0].type === 'hold.captured' ? 0 : 10,
      });
    }
  });

  it('say how they ended, are private, and refuse bad input', async () => {
    const id = await points.owner(30);
    const [captured, released] = [(await points.hold(id, 1)).hold.id, (await points.hold(id, 1)).hold.id];
    await points.setStatus(id, 'INACTIVE');
    expect(codesOf(await points.capture(captured))).toEqual([]);
    await points.release(released);
    await changingNothing(server, async () => {
      for (const [holdId, code] of [
        [captured, 'HOLD_CAPTURED'],
        [released, 'HOLD_RELEASED'],
        [NO_SUCH_ID, 'NOT_FOUND'],
        ['?', 'NOT_FOUND'],
      ]) {
        expect(tally([await points.capture(holdId), await points.release(holdId)])).toEqual({ [code]: 2 });
      }
      await expect(points.hold(id, 1)).rejects.toMatchObject(FORBIDDEN);
      for (const timeoutSeconds of [0, MONTH.timeoutSeconds + 1])
        await expectBadInput(points.hold(id, 1, { timeoutSeconds }), 'timeoutSeconds');
      await expectBadInput(points.hold(id, 0), 'amount');
      await expectBadInput(points.hold(id, 1, { currency: 'SNOW' }), 'currency');
      await expectBadInput(points.capture(captured, { amount: 0 }), 'amount');
    });
    const query = `{ hold(id: "${captured}") { user { id } } }`;
    expect([await server.user(id).ask(query), await server.user().ask(query)]).toEqual([
      { hold: { user: { id } } },
      { hold: null },
    ]);
  });
});
