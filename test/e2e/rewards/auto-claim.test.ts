import { type Json, outcomesOf } from '../../support/client';
import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { changingNothing, times, userWithRoomFor } from '../shop/shop';
import { DAY, eventsOf, usePoints } from '../wallet/points';

const said = ({ items }: Json) =>
  items.map(({ outcome, message, reward }: Json) => [outcome, reward.status, message]);

describe.each(DATABASES)('what a grant does at once on %s', (kind) => {
  const server = useServer(kind);
  const points = usePoints(server);

  it('pays new users and old with autoClaim, in a fixed number of statements, and a repeat pays nothing', async () => {
    const counts = [];
    for (const size of [2, 60]) {
      const ids = [await points.owner(1), ...times(size - 1, () => server.user().id)];
      const rewards = ids.flatMap((userId) => [
        { userId, reference: 'a', pointsExpiry: { afterDays: 5 } },
        { userId, reference: 'b', currency: 'GEMS' },
      ]);
      const statements = await server.statementsOf(async () => {
        expect(await points.autoClaim('', rewards)).toMatchObject({
          status: 'SUCCESS',
          claimedCount: 2 * size,
        });
      });
      counts.push(statements.length);
      const again = await changingNothing(server, () => points.autoClaim('', rewards));
      expect(again).toMatchObject({ status: 'SUCCESS', grantedCount: 0, claimedCount: 0 });
      expect(await points.wallet(ids[0])).toMatchObject({
        balance: 11,
        lots: [[10, '2027-01-11T00:00:00.000Z']],
      });
      expect((await eventsOf(server, ids[1], /./)).map((event) => event.type)).toEqual([
        'rewards.granted',
        'rewards.claimed',
      ]);
    }
    expect(counts[1]).toBe(counts[0]);
  });

  it('leaves pending what autoClaim cannot pay, and says why', async () => {
    const [full, inactive] = [await userWithRoomFor(server, 15), await points.owner(1)];
    await points.setStatus(inactive, 'INACTIVE');
    const later = server.in(DAY);
    const payload = await points.autoClaim(full.id, [{}, {}, { availableAt: later }, { userId: inactive }]);
    expect(payload).toMatchObject({ status: 'SUCCESS', grantedCount: 4, claimedCount: 1 });
    expect(said(payload)).toEqual([
      ['GRANTED', 'CLAIMED', null],
      ['GRANTED', 'PENDING', expect.stringContaining('would take the POINTS balance past')],
      ['GRANTED', 'PENDING', `It stays pending, because it is not available until ${later}.`],
      ['GRANTED', 'PENDING', 'It stays pending, because the user is inactive.'],
    ]);
    expect(await eventsOf(server, full.id, /failed/)).toEqual([]);

    const grant = () => points.autoClaim(inactive, [{ reference: 'waiting' }]);
    await grant();
    await points.setStatus(inactive, 'ACTIVE');
    expect(said(await grant())).toEqual([
      ['DUPLICATE', 'PENDING', expect.stringContaining('is still pending')],
    ]);
  });

  it('pays nothing under ALL_OR_NOTHING when an item fails', async () => {
    const request = () =>
      points.autoClaim(server.user().id, [{}, { amount: 0 }], { policy: 'ALL_OR_NOTHING' });
    expect(outcomesOf(await changingNothing(server, request))).toEqual(['ABORTED', 'INVALID']);
  });

  it('says that a reward has already expired, and that its DUPLICATE can never be claimed', async () => {
    const { id } = server.user();
    const grant = async (terms: object) => said(await points.autoClaim(id, [terms], { autoClaim: false }))[0];
    const [past, future] = ['2026-01-31T00:00:00.000Z', '2027-01-31T00:00:00.000Z'];
    const advice = 'To pay the user, grant it again under a new reference.';
    expect(await grant({ reference: 'typo', expiresAt: past })).toEqual([
      'GRANTED',
      'EXPIRED',
      `It has already expired, at ${past}, and can never be claimed. Its reference is now used. ${advice}`,
    ]);
    expect(await grant({ reference: 'typo', expiresAt: future })).toEqual([
      'DUPLICATE',
      'EXPIRED',
      `The earlier reward with this reference expired at ${past}, and can never be claimed. ${advice}`,
    ]);

    const [rewardId] = await server.service.grant(id, [
      { type: 'CASHBACK', reference: 'fine', expiresAt: future },
    ]);
    expect(await grant({ reference: 'fine', expiresAt: future })).toEqual(['DUPLICATE', 'PENDING', null]);
    expect((await grant({ reference: 'fine' }))[2]).toBe(
      'The earlier reward with this reference has other dates, and keeps them.',
    );
    await server.service.cancel([rewardId]);
    expect((await grant({ reference: 'fine', expiresAt: future }))[2]).toContain(
      'was cancelled, and can never be claimed',
    );
  });
});
