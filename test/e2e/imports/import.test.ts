import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { numbered, upload } from './uploads';

const HEADER = 'user_id,type,amount,title,reference,expires_at';

describe.each(DATABASES)('importing on %s', (kind) => {
  const server = useServer(kind);
  const run = (rows: string[], options = {}) => upload(server, [HEADER, ...rows], options);
  const rewardsOf = async (id: string) => {
    const query = 'query ($id: ID!) { user(id: $id) { rewards { nodes { amount title reference } } } }';
    return (await server.service.ask(query, { id })).user?.rewards.nodes.toReversed() ?? [];
  };
  const titlesOf = async (id: string) => (await rewardsOf(id)).map(({ title }) => title).sort();
  const rowCounts = () =>
    Promise.all(
      ['users', 'rewards', 'events'].map((table) => server.select(`select count(*) from ${table}`)),
    );

  it('grants rewards that can be claimed, and keeps the zeros of an id', async () => {
    const lines = [
      'Winter event',
      'User ID;Amount;Type;Note;currency',
      '007;1,000;event;x;',
      '007;5;Level up;;gems',
    ];
    expect(await upload(server, lines, { numberFormat: '1,000' })).toMatchObject({
      refused: false,
      file: { description: 'CSV in utf-8, separated by ";", header in row 2', ignoredColumns: ['Note'] },
      rowCount: 2,
      newCount: 2,
      newUserCount: 1,
      totals: [
        { currency: 'GEMS', count: 1, amount: '5' },
        { currency: 'POINTS', count: 1, amount: '1000' },
      ],
    });
    await server.user('007').claimAll();
    expect([await server.user('007').balance(), await server.user('007').balance('GEMS')]).toEqual([1000, 5]);
  });

  it('stores the references that earlier versions stored, so that an old file never pays again', async () => {
    const row = 'pinned,EVENT,100,출석,,2099-01-31T15:00:00Z';
    await run([row, row, 'pinned,EVENT,5']);
    await run([row], { batch: ' Week 2' });
    expect((await rewardsOf('pinned')).map(({ reference }) => reference)).toEqual([
      'import:5029bae95bf77211:f1faf6a76a508b7a:1',
      'import:5029bae95bf77211:f1faf6a76a508b7a:2',
      'import:a2e5b1504179b11d:1cf5b416fb67037b:1',
      'import:a655c83310a5ff70:764f6cdb19636e35:1',
    ]);
  });

  it('grants nothing when any row is bad, and lists every problem by row and column', async () => {
    await server.service.grant('gone', [1]);
    await server.admin.mutate('deleteUser', { id: 'gone' }, '__typename');
    await server.service.grant('bad', [{ amount: 1, reference: 'taken' }]);
    const rows = ['bad,EVENT,7', 'bad,EVENT,0', ',EVENT,ten', 'gone,EVENT,1', 'bad,EVENT,2,,taken'];
    const before = await rowCounts();

    const report = await run(rows);
    expect(report).toMatchObject({ refused: true, rowCount: 5, invalidCount: 4, problemCount: 5 });
    expect(report.problems.map(({ row, column }) => `${row} ${column}`)).toEqual([
      '3 amount',
      '4 user_id',
      '4 amount',
      '5 user_id',
      '6 reference',
    ]);
    expect(await rowCounts()).toEqual(before);

    expect(await run(rows, { skipInvalid: true })).toMatchObject({
      refused: false,
      newCount: 1,
      invalidCount: 4,
    });
    expect(await run(rows.with(1, 'bad,EVENT,8'), { skipInvalid: true })).toMatchObject({ newCount: 1 });
    expect((await rewardsOf('bad')).map(({ amount }) => amount)).toEqual([1, 7, 8]);
  });

  it('grants nothing when the fault is at the very end of a long file', async () => {
    const before = await rowCounts();
    const rows = [...numbered(4000, (index) => `late-${index},EVENT,1`), 'late,EVENT,1,"open'];
    await expect(run(rows)).rejects.toThrow('Row 4002: a cell opens a quote');
    expect(await rowCounts()).toEqual(before);
  });

  it('keeps one cause from burying the other problems', async () => {
    const report = await run([...numbered(100, (day) => `u,EVENT,1,,,${2100 + day}-01-01`), 'u,EVENT,-1']);
    expect(report.problemCount).toBe(101);
    expect(report.problems.slice(24)).toMatchObject([
      { row: 26, message: expect.stringContaining('--timezone'), moreLikeIt: 75 },
      { row: 102, column: 'amount' },
    ]);
  });

  it('reports in a dry run exactly what the real run then does, and writes nothing', async () => {
    const rows = numbered(2400, (index) => {
      const user = `dry-${index % 700}`;
      if (index % 100 === 7) return `${user},EVENT,0`;
      return index % 3 === 0 ? `${user},EVENT,9,,ref-${index % 2}` : `${user},MISSION,${1 + (index % 2)}`;
    });
    await run(rows.slice(0, 300), { skipInvalid: true });
    const before = await rowCounts();

    const dry = await run(rows, { skipInvalid: true, dryRun: true });
    expect(await rowCounts()).toEqual(before);
    expect(await run(rows, { skipInvalid: true })).toEqual({ ...dry, dryRun: false });
    expect(dry).toMatchObject({ rowCount: 2400, invalidCount: 24, newUserCount: 396 });
    const [stored] = await server.select("select count(*) as count from rewards where user_id like 'dry-%'");
    expect(Number(stored.count)).toBe(297 + dry.newCount);
    expect(await run(rows.toReversed(), { skipInvalid: true })).toMatchObject({
      newCount: 0,
      invalidCount: 24,
    });
  });

  it('knows a row again however it was re-saved, and says how to repeat it on purpose', async () => {
    await run(['saved,EVENT,1000,Café,,2099-01-31T15:00:00Z', 'saved,MISSION,5']);
    const resaved = [
      '\ufeffAmount\tuserId\tCurrency\tTitle\tTYPE\tExpires At\r',
      '5\tsaved\t\t\tmission\t\r',
      '1,000\t saved\tpoints\tCafe\u0301\tevent\t31/01/2099\r',
    ];
    const options = { timezone: 'Asia/Seoul', numberFormat: '1,000' };
    expect(await upload(server, resaved, options)).toMatchObject({
      newCount: 0,
      duplicateCount: 2,
      warnings: [expect.stringMatching(/already granted.*2 rows \(rows 2, 3\).*--batch NAME/)],
    });
    expect((await upload(server, resaved, { ...options, batch: 'Week 2' })).newCount).toBe(2);
    expect((await upload(server, resaved, { ...options, batch: 'week 2 ' })).newCount).toBe(0);
    await expect(upload(server, resaved, { batch: '' })).rejects.toThrow('--batch must not be empty');
  });

  it('grants two identical rows as two rewards with a warning, and a third when one is added', async () => {
    const row = 'twice,EVENT,10';
    expect(await run([row, row])).toMatchObject({
      newCount: 2,
      warnings: [expect.stringMatching(/^Identical.*row 3/)],
    });
    expect(await run([row, row, row])).toMatchObject({ newCount: 1, duplicateCount: 2 });
  });

  it.each([
    ['title', 'EVENT,10,Winter,,2099-01-01T00:00:00Z'],
    ['expiry', 'EVENT,10,Wintre,,2099-02-01T00:00:00Z'],
  ])('neither pays again nor silently skips a row whose %s has changed', async (user, mended) => {
    await run([`${user},EVENT,10,Wintre,,2099-01-01T00:00:00Z`]);
    const rows = [`${user},EVENT,11`, `${user},${mended}`];
    expect(await run(rows)).toMatchObject({
      refused: true,
      newCount: 1,
      problems: [{ row: 3, message: expect.stringContaining('another title or other dates') }],
    });
    expect(await run(rows, { skipInvalid: true })).toMatchObject({ newCount: 1, invalidCount: 1 });
    expect(await run(rows.slice(1), { batch: 'next' })).toMatchObject({ newCount: 1, invalidCount: 0 });
  });

  it('finishes a half-granted file whose rows differ only by title, in whatever order they now come', async () => {
    await run(['half,EVENT,10,A']);
    const filler = numbered(600, (index) => `half-filler,EVENT,${index + 1}`);
    const report = await run(['half,EVENT,10,B', ...filler, 'half,EVENT,10,A']);
    expect(report).toMatchObject({ refused: false, newCount: 601, duplicateCount: 1 });
    expect(await titlesOf('half')).toEqual(['A', 'B']);
  });

  it("leaves a row's own reference alone in any batch", async () => {
    expect((await run(['own,EVENT,10,,mine'], { batch: 'one' })).warnings).toEqual([
      expect.stringContaining('--batch has no effect'),
    ]);
    expect(await run(['own,EVENT,10,,mine'], { batch: 'two' })).toMatchObject({
      newCount: 0,
      warnings: [expect.stringContaining('already granted under the same reference')],
    });
    expect(await rewardsOf('own')).toEqual([{ amount: 10, title: null, reference: 'mine' }]);
  });

  it('does not pay again when a misspelt reference column is mended', async () => {
    const rows = ['spelt,EVENT,10,A,r1', 'spelt,EVENT,10,A,r2', 'spelt,EVENT,20,B,r3'];
    await upload(server, ['user_id,type,amount,title,Referance', ...rows]);
    const message = expect.stringMatching(/without a reference.*--skip-invalid.*--batch NAME/);
    expect(await run([...rows, 'spelt,EVENT,30,C,r4'], { skipInvalid: true })).toMatchObject({
      newCount: 1,
      problems: [2, 3, 4].map((row) => ({ row, column: 'reference', message })),
    });
    expect(await run(rows, { batch: 'meant' })).toMatchObject({ refused: false, newCount: 3 });
    expect(await run(rows)).toMatchObject({ refused: false, newCount: 0, duplicateCount: 3 });
  });

  it('grants a row with a reference beside its earlier twin, and warns of one that is only alike', async () => {
    await run(['alike,EVENT,10,A']);
    expect(await run(['alike,EVENT,10,A,r1', 'alike,EVENT,10,A'])).toMatchObject({
      refused: false,
      newCount: 1,
    });
    expect(await run(['alike,EVENT,10,B,r2'])).toMatchObject({
      refused: false,
      newCount: 1,
      warnings: [expect.stringMatching(/same type and amount.*row 2/)],
    });
  });

  it('grants a repeated reference once, and refuses its use for another reward', async () => {
    const rows = ['rep,EVENT,10,A,r', 'rep-2,EVENT,20,A,r', 'rep,EVENT,10,A,r', 'rep,EVENT,10,B,r'];
    expect(await run(rows, { skipInvalid: true })).toMatchObject({
      newCount: 2,
      duplicateCount: 1,
      problems: [{ row: 5, column: 'reference', message: expect.stringContaining('Row 2 uses') }],
    });
    expect(await titlesOf('rep')).toEqual(['A']);
  });

  it('takes the names of columns from the query string, and says which rows it did not take as they look', async () => {
    const lines = ['회원번호,유형,혜택', '701,EVENT,10', '702,EVENT,20', '계,EVENT,30', '※ 끝'];
    const options = { dryRun: true, column: ['user_id=회원번호', 'amount=혜택'] };
    expect(await upload(server, lines, options)).toMatchObject({
      refused: true,
      problems: [{ row: 4, message: expect.stringContaining('row of totals') }],
      warnings: ['Passed over as a note: 1 row (row 5).'],
    });
    const { warnings } = await upload(server, lines, { ...options, literalIds: true });
    expect(warnings).toContainEqual(expect.stringMatching(/row of totals.*row 4/));
  });

  it('warns of rewards that have expired before they arrive', async () => {
    const { warnings } = await run(['past,EVENT,1,,,2020-01-01T00:00:00Z'], { dryRun: true });
    expect(warnings).toEqual([expect.stringContaining('Already past expires_at')]);
  });

  it('adds totals past 2^53 exactly', async () => {
    const rows = numbered(9009, (index) => `rich-${index},EVENT,999999999999`);
    expect((await run(rows, { dryRun: true })).totals[0].amount).toBe('9008999999990991');
  });

  it('grants each row once when the same file is imported twice at the same time', async () => {
    const rows = numbered(2000, (index) => `race-${index % 900},EVENT,1`);
    const [first, second] = await Promise.all([run(rows), run(rows)]);
    expect(first.newCount + second.newCount).toBe(2000);
    expect(first.duplicateCount + second.duplicateCount).toBe(2000);
    const [stored] = await server.select("select count(*) as count from rewards where user_id like 'race-%'");
    expect(Number(stored.count)).toBe(2000);
  });
});
