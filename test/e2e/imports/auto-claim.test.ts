import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { DAY, usePoints } from '../wallet/points';
import { numbered, upload } from './uploads';

const HEADER = 'user_id,type,amount,points_expire_at,available_at,expires_at';

describe.each(DATABASES)('importing balances on %s', (kind) => {
  const server = useServer(kind, { POINT_LIFETIME_DAYS: 'POINTS=10' });
  const points = usePoints(server, '2027-01-05T03:00:00.000Z');
  const run = (rows: string[], options = {}) =>
    upload(server, [HEADER, ...rows], { autoClaim: true, timezone: 'Asia/Seoul', ...options });

  it('pays each row into the wallet with its date, and nothing twice', async () => {
    const rows = [
      '007,MOVED,100,2027-03-31',
      '007,MOVED,100,2027-06-30',
      '007,MOVED,20,never',
      '007,MOVED,3',
    ];
    const dry = await run(rows, { dryRun: true });
    expect(dry.preview.map(({ reward }) => reward.pointsExpiry)).toEqual([
      { at: '2027-03-31T15:00:00.000Z' },
      { at: '2027-06-30T15:00:00.000Z' },
      { never: true },
      undefined,
    ]);
    expect(await run(rows)).toEqual({ ...dry, dryRun: false, paidCount: 4, warnings: [] });
    expect(await run(rows.toReversed())).toMatchObject({ newCount: 0, paidCount: 0, duplicateCount: 4 });
    expect(await points.wallet('007')).toMatchObject({
      balance: 223,
      lots: [
        [3, '2027-01-16T00:00:00.000Z'],
        [100, '2027-03-31T15:00:00.000Z'],
        [100, '2027-06-30T15:00:00.000Z'],
      ],
    });
  });

  it('warns that expires_at does not date the points of a row that is paid', async () => {
    const rows = ['dated,MOVED,1,,,2027-03-31', 'dated,MOVED,2,2027-06-30,,2027-03-31'];
    for (const dryRun of [true, false]) {
      expect((await run(rows, { dryRun })).warnings).toEqual([
        expect.stringMatching(/no effect: 1 row \(row 2\).*points_expire_at/),
      ]);
    }
  });

  it('takes a changed or added date for a correction, and does not pay it', async () => {
    await run(['mended,MOVED,5,2027-03-31', 'mended,MOVED,6']);
    const report = await run(['mended,MOVED,5,2027-04-30', 'mended,MOVED,6,2027-04-30'], {
      skipInvalid: true,
    });
    expect(report).toMatchObject({ newCount: 0, invalidCount: 2 });
  });

  it('leaves pending what cannot be paid yet, and says why in a dry run too', async () => {
    await server.service.mutate('upsertUser', { id: 'away', status: 'INACTIVE' }, '__typename');
    const rows = ['soon,MOVED,1', 'soon,MOVED,2,,2027-02-01', 'away,MOVED,4', 'soon,MOVED,8,,,2027-01-01'];
    for (const dryRun of [true, false]) {
      const { warnings, ...report } = await run(rows, { dryRun });
      expect(report).toMatchObject({ newCount: 4, paidCount: 1 });
      expect(warnings.sort()).toEqual(
        [/past expires_at.*row 5/, /available_at.*row 3/, /inactive.*row 4/].map((text) =>
          expect.stringMatching(text),
        ),
      );
    }
    expect((await points.wallet('soon')).balance).toBe(1);
  });

  it('does not pay the rows that an earlier import left in the inbox, and says so', async () => {
    expect(await run(['inbox,MOVED,5'], { autoClaim: false })).not.toHaveProperty('paidCount');
    expect((await run(['inbox,MOVED,5'])).warnings).toContainEqual(
      expect.stringContaining('pays only new rows'),
    );
    expect((await points.wallet('inbox')).balance).toBe(0);
  });

  it('refuses a date that has passed or comes before available_at, but not in a repeat', async () => {
    const bad = await run([
      '007,MOVED,9,2027-01-04',
      'unknown,MOVED,9,2027-01-04',
      '007,MOVED,9,2027-02-01,2027-03-01',
    ]);
    expect(bad.problems.map(({ column, message }) => `${column} ${message}`)).toEqual([
      expect.stringMatching(/^points_expire_at It must be in the future/),
      expect.stringMatching(/^points_expire_at It must be in the future/),
      'points_expire_at It must be after available_at.',
    ]);
    await run(['brief,MOVED,9,2027-01-05']);
    server.advance(DAY);
    expect(await run(['brief,MOVED,9,2027-01-05'])).toMatchObject({ refused: false, duplicateCount: 1 });
    expect((await points.wallet('brief')).balance).toBe(0);
  });

  it('pays each row once when the same file is imported twice at the same time', async () => {
    const rows = numbered(1200, (index) => `race-${index % 500},MOVED,1,2027-03-${10 + (index % 3)}`);
    const [first, second] = await Promise.all([run(rows), run(rows)]);
    expect(first.paidCount! + second.paidCount!).toBe(1200);
    const [{ total }] = await server.select(
      "select sum(balance) as total from wallets where user_id like 'race-%'",
    );
    expect(Number(total)).toBe(1200);
  });
});
