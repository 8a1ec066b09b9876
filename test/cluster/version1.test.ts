import { version1Command } from '../../bench/version1';
import { codesOf, Shop, times } from '../e2e/shop/shop';
import { DAY, Points } from '../e2e/wallet/points';
import { Rig } from '../faults/rig';
import { createDatabase } from '../support/databases';
import { CommandProcess, runCommand, ServerProcess } from '../support/processes';

describe('a version 1 server that keeps running through the migration, beside a new one', () => {
  const rig = new Rig({ concurrent: true });
  const at = new Date(Date.now() + 90 * DAY).toISOString();
  const FIRST = { idempotencyKey: 'before' };
  let env: Record<string, string>;
  let oldServer: ServerProcess;
  let old: Shop;
  let points: Points;
  let veteran: string;
  let spendId: string;

  beforeAll(async () => {
    const main = version1Command();
    ({ env } = await createDatabase('MySQL', { serverUrl: rig.server.url, migrated: false }));
    expect(await new CommandProcess(['migrate'], env, { command: [process.execPath, main] }).exited).toBe(0);
    oldServer = await ServerProcess.start(env, [], main);
    rig.afterwards(() => oldServer.stop());
    old = new Shop(oldServer);
    veteran = (await old.userWith(100)).id;
    await old.adjust(veteran, 5, FIRST);
    spendId = (await old.spend(veteran, 30)).entry.id;
    await old.refund(spendId, { amount: 10, idempotencyKey: 'refund' });

    expect(await runCommand(['migrate'], env)).toMatchObject({ code: 0 });
    points = new Points(await rig.serve({ ...env, POINT_LIFETIME_DAYS: 'POINTS=1' }));
  }, 600_000);
  afterEach(async () => expect(await runCommand(['verify'], env)).toMatchObject({ code: 0 }));

  it('leaves balances that never lapse, and keys that either version replays', async () => {
    expect(await points.adjust(veteran, 5, FIRST)).toMatchObject({ replayed: true });
    expect(await points.refund(spendId, { amount: 10, idempotencyKey: 'refund' })).toMatchObject({
      replayed: true,
      lapsed: 0,
    });
    await points.refund(spendId);
    expect(await points.wallet(veteran)).toMatchObject({ balance: 105, available: 105, lots: [] });
    await points.adjust(veteran, 1, { idempotencyKey: 'after' });
    expect(await old.adjust(veteran, 1, { idempotencyKey: 'after' })).toMatchObject({ replayed: true });
  });

  it('cannot take points that are held or have a date', async () => {
    const id = await points.owner([50, at], 50);
    const { hold } = await points.hold(id, 70);
    const product = await old.product({ price: 31 });
    for (const take of [
      () => old.spend(id, 31),
      () => old.adjust(id, -31),
      () => old.transfer(id, veteran, 31),
      () => old.order(id, [product]),
    ]) {
      await expect(take()).rejects.toMatchObject({ code: 'INTERNAL_SERVER_ERROR' });
    }
    expect(codesOf(await old.spend(id, 30))).toEqual([]);
    await points.release(hold.id);
    await expect(old.spend(id, 21)).rejects.toMatchObject({ code: 'INTERNAL_SERVER_ERROR' });
    expect(await points.wallet(id)).toMatchObject({ balance: 70, lots: [[50, at]] });
  });

  it('credits claims and refunds as points that never lapse, which the new one can take back', async () => {
    const id = await points.owner([50, at]);
    const { entry } = await points.spend(id, 50);
    await old.refund(entry.id, { amount: 20 });
    await points.refund(entry.id);
    const [{ reward }] = (await points.autoClaim(id, [{ pointsExpiry: { at } }], { autoClaim: false })).items;
    await oldServer.user(id).claim([reward.id]);
    expect(await points.wallet(id)).toMatchObject({ balance: 60, lots: [[30, at]] });
    expect(await points.reverse(reward.id)).toMatchObject({ recovered: 10 });
  });

  it('never spends what the new one is holding at the same moment', async () => {
    const id = await points.owner(20);
    const payloads = await Promise.all(
      times(40, (index) =>
        index % 2
          ? points.hold(id, 1)
          : old.spend(id, 1).catch((error) => expect(error.code).toBe('INTERNAL_SERVER_ERROR')),
      ),
    );
    const [held, spent] = ['hold', 'entry'].map(
      (field) => payloads.filter((payload) => payload?.[field]).length,
    );
    expect(held + spent).toBe(20);
    expect(await points.wallet(id)).toMatchObject({ balance: held, held });
  });
});
