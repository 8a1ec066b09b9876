import { appendFileSync, truncateSync } from 'node:fs';
import { FILE_LIMITS, FileError, openGrantFile } from '../../../src/files';
import { read, save, zip } from './sample-files';

const HEADER = 'user_id,type,amount,title\n';
const CLEAN = `${HEADER}007,EVENT,1000,"two\nlines"\nu2,LEVEL_UP,5,\n`;
const GRANTS = [
  { userId: '007', type: 'EVENT', amount: 1000, title: 'two\nlines' },
  { userId: 'u2', type: 'LEVEL_UP', amount: 5 },
];

describe('a CSV file as people save it', () => {
  it.each([
    ['nothing odd', CLEAN, [2, 3]],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n'), [2, 3]],
    ['lone CR', CLEAN.replaceAll('\n', '\r'), [2, 3]],
    ['mixed line ends', CLEAN.replace('\n', '\r\n').replace('"\n', '"\r').trimEnd(), [2, 3]],
    ['semicolons', CLEAN.replaceAll(',', ';'), [2, 3]],
    ['tabs', CLEAN.replaceAll(',', '\t'), [2, 3]],
    ['a sep= line', `\ufeffsep=^\r\n${CLEAN.replaceAll(',', '^')}`, [2, 3]],
    ['a title', `Grants; March, "final"\n\n${CLEAN}`, [4, 5]],
    ['blank rows', `${CLEAN.replace('u2', '\n \xa0\n,,,\nu2')},,,,,\n`, [2, 6]],
    ['spaces', CLEAN.replaceAll(',', '\xa0 , ').replace('u2', '\u200bu2'), [2, 3]],
    ['the header again', CLEAN.replace('u2', `\ufeff${HEADER}u2`), [2, 4]],
    [
      'other spellings',
      'Title,AMOUNT,User ID, type\n"two\nlines","1,000",="007",event\n,5,u2,level-up\n',
      [2, 3],
    ],
  ])('gives the same grants with %s', async (_, text, rows) => {
    expect(await read(text)).toMatchObject({ grants: GRANTS, rows, problems: [], ignoredColumns: [] });
  });

  it('names what it detected and the columns that it ignores', async () => {
    const result = await read('Title\n;userId;type;amount;Note;\n0;u1;EVENT;5;hi;\n');
    expect(result.ignoredColumns).toEqual(['Note', 'column A (no name)']);
    expect(result.detected).toEqual({
      format: 'csv',
      encoding: 'utf-8',
      delimiter: ';',
      headerRow: 2,
      dateOrders: [],
    });
  });

  it('takes short rows, and a three-digit user id after the amount', async () => {
    const { grants } = await read('type,amount,user_id,title\nEVENT,1,000\n');
    expect(grants).toEqual([{ userId: '000', type: 'EVENT', amount: 1 }]);
  });

  it.each([
    ['user_id,type,amount,reference\nu1,EVENT,1,500', undefined],
    ['user_id,amount,score,type\nu1,1,500,EVENT', undefined],
    ['user_id;type;amount;score\nu1;EVENT;1;500', undefined],
    ['user_id,type,amount,score\nu1,EVENT,1,500', '1.000'],
  ])('takes three digits after the amount as their own cell in %j with %s', async (text, numberFormat) => {
    expect(await read(text, { numberFormat })).toMatchObject({ grants: [{ amount: 1 }], problems: [] });
  });

  it.each(['"신년" 이벤트', '"신년"이벤트', '"A" or "B"', '27" screen'])(
    'takes %s as a title in unquoted TSV, beside cells that are quoted',
    async (title) => {
      const rows = `u1\t${title}\tEVENT\t5\nu2\t"a\n""b"" c"\tEVENT\t5\n`.repeat(3000);
      const { grants } = await read(`user_id\ttitle\ttype\tamount\n${rows}`);
      expect(grants.map((grant) => grant.title)).toEqual(Array(3000).fill([title, 'a\n"b" c']).flat());
    },
  );

  it.each(['Hi\nhello, world', 'Hi, you, there\nSALE, 50% off', 'Austin, TX, 78701\nUSA', 'Win\n1,000,000'])(
    'takes the quoted title %j for one cell',
    async (title) => {
      const { grants } = await read(`user_id,title,type,amount\nu1,"${title}",EVENT,5\n`);
      expect(grants).toEqual([{ userId: 'u1', title, type: 'EVENT', amount: 5 }]);
    },
  );

  it('takes a title that repeats the amount with its unit', async () => {
    expect((await read(`${HEADER}u1,EVENT,500,500P`)).grants).toMatchObject([{ amount: 500, title: '500P' }]);
  });

  it('blames a control character on its cell', async () => {
    const { problems } = await read(`${HEADER}u1,EVENT,5,a\0`);
    expect(problems).toEqual([
      { row: 2, column: 'title', message: '"a\\u{0}" has a control character in it.' },
    ]);
  });

  it('lists every problem of a row, and reads on', async () => {
    const { problems, rows } = await read(`${HEADER},EVENT,x,#REF!\nu2,EVENT,5,5" disk\n`);
    expect(problems.map(({ row, column }) => `${row} ${column}`)).toEqual([
      '2 user_id',
      '2 amount',
      '2 title',
    ]);
    expect(rows).toEqual([3]);
  });

  it.each([
    [`${HEADER}u1,EVENT,1,500,Hi`, /1,500 split at its comma/],
    [`${HEADER}u1,EVENT,1,500`, /1,500 split at its comma.*--number-format 1\.000/],
    [`${HEADER}u1,EVENT, +1,500 `, /1,500 split at its comma/],
    ['user_id,type,amount,note\nu1,EVENT,1,500', /1,500 split at its comma/],
    ['user_id,type,amount,note,title\nu1,EVENT,1,500,Hi', /1,500 split at its comma/],
    [`${HEADER}u1,EVENT,1,000P`, /1,000P split at its comma/],
    [`${HEADER}u1,EVENT,2,500 points`, /split at its comma/],
    [`${HEADER}u1,EVENT,1,000`, /1,000 split at its comma/],
    ['user_id,type,amount,\nu1,EVENT,1,500', /1,500 split at its comma/],
    ['user_id,type,amount,title,reference\nu1,EVENT,5,Hello, world,', /6 cells, but the header has 5/],
    [`${HEADER}합계,,3500,`, /row of totals/],
    [`${HEADER}Total,EVENT,3500,`, /row of totals/],
  ])('grants nothing from %j', async (text, message) => {
    expect(await read(text)).toMatchObject({
      grants: [],
      problems: [{ row: 2, column: null, message: expect.stringMatching(message) }],
    });
  });
});

describe('a file that cannot be read', () => {
  it.each([
    ['nothing', '', /is empty/],
    ['only a header', `${HEADER}\n,,,\n`, /no rows below it/],
    ['no header', 'u1,EVENT,5\n', /no header: row 1 is "u1", "EVENT", "5"/],
    ['a missing column', 'x\nuser_id;type;points\n', /Row 2: the header has no amount column/],
    ['a repeated column', 'user_id,type,amount,User ID\n', /columns A and D are both user_id/],
    ['a grant above the header', `a1,EVENT,5,\n${CLEAN}`, /Row 1 looks like a grant/],
    ['a second table', `${CLEAN}type,user_id,amount\nEVENT,u3,5\n`, /Row 4 is a second header/],
    ['an unclosed quote', `${CLEAN}u3,EVENT,5,"oops\nu4,EVENT,5,\n`, /Row 4: .*does not close/],
    [
      'a quote closed by a later one',
      `${CLEAN}u3,EVENT,5,"oops\nu4,EVENT,5,"ok"\n`,
      /Row 4: .*does not close/,
    ],
    ['a quote closed rows later', `${CLEAN}u3,EVENT,5,"oops\nu4,EVENT,5,disk 5"\n`, /Row 4: .*run into it/],
    ['text after a quote', `${CLEAN}u3,EVENT,5,"Best" player\n`, /Row 4: .*double any inside/],
    ['too long a row', `${CLEAN}u3,EVENT,5,${'x'.repeat(2_000_000)}`, /Row 4 is longer than the limit/],
    ['.xls', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /\.xls\)/],
    ['.ods', zip({ 'content.xml': '' }), /\.ods/],
    ['.numbers', zip({ 'Index/Document.iwa': '' }), /\.numbers/],
    ['a web page', '<html><table>', /HTML/],
    ['a picture', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'), /neither CSV nor xlsx/],
  ])('is refused when it holds %s', async (_, content, message) => {
    const error = await read(content).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(FileError);
    expect(error.message).toMatch(message);
  });

  const COLUMNS = ['user_id', 'type', 'amount', 'title'];
  const orders = (rest) =>
    rest.length
      ? rest.flatMap((name) => orders(rest.filter((other) => other !== name)).map((end) => [name, ...end]))
      : [[]];
  it.each([
    ['"Spring prize', '100', 'Screen 27"', ','],
    ['"Spring prize', '100P', 'Screen 27"', '\t'],
    ['"Spring, summer', '100', 'Screen 27"', ','],
    ['"Spring prize', '100', 'Screen; 27"', ';'],
  ])(
    'never lets %s run into the next row, in any order of columns',
    async (open, amount, close, delimiter) => {
      for (const order of orders(COLUMNS)) {
        const rows = [COLUMNS, ['a', 'EVENT', amount, open], ['b', 'EVENT', '500', close]];
        const text = rows
          .map((row) => order.map((name) => row[COLUMNS.indexOf(name)]).join(delimiter))
          .join('\n');
        const outcome = await read(text).then(JSON.stringify, ({ message }) => message);
        expect([text, outcome]).toEqual([text, expect.stringMatching(/^Row 2: a cell opens a quote/)]);
      }
    },
  );

  it('is refused on opening when it is missing or past a limit', async () => {
    const large = save(CLEAN);
    truncateSync(large, FILE_LIMITS.fileBytes + 1);
    await expect(openGrantFile(large)).rejects.toThrow('the limit is 512 MB');
    await expect(openGrantFile(save(HEADER + '\n'.repeat(FILE_LIMITS.rows)))).rejects.toThrow(
      '2,000,000 rows',
    );
    await expect(openGrantFile(`${large}-missing`)).rejects.toThrow('does not exist');
  });

  it.each([
    [{ encoding: 'korean-ish' }, '--encoding'],
    [{ delimiter: 'ab' }, '--delimiter'],
    [{ dateFormat: 'DD/YYYY' }, '--date-format'],
    [{ timezone: 'Asia/Soul' }, '--timezone'],
    [{ timezone: 'BST' }, '--timezone'],
    [{ dst: 'first' }, '--dst'],
    [{ numberFormat: 'de' }, '--number-format'],
    [{ hiddenRows: 'yes' }, '--hidden-rows'],
    [{ amountUnit: '만원' }, '--amount-unit'],
    [{ column: ['회원번호'] }, '--column'],
    [{ column: ['user=회원번호'] }, '--column'],
    [{ column: ['amount='] }, '--column'],
    [{ column: ['title=a', 'title=b'] }, '--column'],
    [{ column: ['title=a', 'reference=a'] }, '--column'],
  ])('is blamed on the option %j', async (options, flag) => {
    await expect(read(CLEAN, options)).rejects.toThrow(`${flag} must be`);
  });
});

describe('reading a file twice', () => {
  const batchesOf = async (file) => {
    const batches = [];
    for await (const batch of file) batches.push(batch);
    return batches;
  };

  it('gives the same rows, in batches, with progress up to the whole file', async () => {
    const text = HEADER + 'u1,EVENT,5,\n'.repeat(20_000);
    const file = await openGrantFile(save(text));
    const first = await batchesOf(file);
    expect(first[0].bytesRead).toBeLessThan(text.length);
    expect(first[0].results.length).toBeGreaterThan(0);
    expect(first.at(-1)).toMatchObject({ bytesRead: text.length, totalBytes: text.length });
    expect(await batchesOf(file)).toEqual(first);
  });

  it('stops when the file changed in between', async () => {
    const path = save(CLEAN);
    const file = await openGrantFile(path);
    await batchesOf(file);
    appendFileSync(path, 'u3,EVENT,5,\n');
    await expect(batchesOf(file)).rejects.toThrow('changed while it was being read');
  });
});
