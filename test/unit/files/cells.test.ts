import fc from 'fast-check';
import { DateTime, IANAZone } from 'luxon';
import { WallClock } from '../../../src/files/cells/wall-clock';
import { read } from './sample-files';

/** What each text becomes in that column: its value, or the problem's message. */
async function column(name, texts, options?) {
  const lines = texts.map((text) => ({ userId: 'u1', type: 'EVENT', amount: '5', [name]: text }));
  const table = [Object.keys(lines[0]), ...lines.map(Object.values)];
  const { grants, rows, problems } = await read(table.map((cells) => cells.join('\t')).join('\n'), options);
  return texts.map((_, index) => {
    const value = grants[rows.indexOf(index + 2)]?.[name];
    if (value === undefined) return `problem: ${problems.find(({ row }) => row === index + 2)?.message}`;
    return value instanceof Date ? value.toISOString() : value;
  });
}
const cell = async (name, text, options?) => (await column(name, [text], options))[0];
const problem = (text) => expect.stringMatching(new RegExp(`^problem: .*${text}`));
const SEOUL = { timezone: 'Asia/Seoul' };

describe('an amount', () => {
  it.each([
    '1000',
    '1,000',
    '1,000.00',
    '1.000,00',
    '1\xa0000',
    '1\u202f000',
    "1'000",
    '1000.0',
    '１０００',
    '+1000',
    '1e+03',
    '1,000P',
    '1000 p',
    '1,000 Points',
    '1000pts.',
    '1 000 pt',
    '1,000포인트',
    '1000점',
    '１，０００Ｐ',
    'POINTS 1,000',
  ])('written %s is 1000', async (text) => expect(await cell('amount', text)).toBe(1000));

  it.each([
    ['1.000', undefined, problem('--number-format')],
    ['1.000', '1.000', 1000],
    ['1.000', '1,000', 1],
    ['1,000', '1.000', 1],
    ['1.000.000', undefined, 1_000_000],
    ['1.000.000', '1,000', problem('not a number')],
    ['1000,000', undefined, problem('--number-format')],
    ['1,0000', undefined, problem('--number-format')],
    ['1000.000', undefined, problem('--number-format')],
    ['1 000,000', undefined, problem('--number-format')],
    ['1 000.000', undefined, problem('--number-format')],
    ['1000,000', '1.000', 1000],
    ['1000,000', '1,000', problem('not a number')],
    ['1000.000', '1,000', 1000],
    ['1,000.000', undefined, 1000],
    ['1.000,000', undefined, 1000],
    ['1,00,000', undefined, 100_000],
    ['100.0000', undefined, 100],
    ['100,00', undefined, 100],
    ['-5', undefined, -5],
    ['1.5', undefined, problem('whole')],
    ['12,50', undefined, problem('whole')],
    ['0,500', undefined, problem('whole')],
    ['1.23457E+11', undefined, problem('rounded')],
    ['1.23E+03', undefined, problem('rounded')],
    ['9007199254740993', undefined, problem('too large')],
    ['0x10', undefined, problem('not a number')],
    ['10²', undefined, problem('not a number')],
    ['1.000P', undefined, problem('--number-format')],
    ['1.5 points', undefined, problem('whole')],
    ['5 points each', undefined, problem('not a number')],
    ['1만 5000P', undefined, problem('not a number')],
  ])('written %s with --number-format %s', async (text, numberFormat, expected) => {
    expect(await cell('amount', text, { numberFormat })).toEqual(expected);
  });

  it.each(['5만', '5만P', '5천 포인트', '5万', '5k', '5K points', '5M', '5 thousand', '5%', '5 cents'])(
    'written %s is never 5',
    async (text) => expect(await cell('amount', text)).toEqual(problem('changes the amount')),
  );

  it.each([
    ['1,000원', '원'],
    ['₩1,000', '₩'],
    ['1000 Coins', 'coins'],
  ])('written %s needs --amount-unit %s', async (text, amountUnit) => {
    expect(await cell('amount', text)).toEqual(problem('--amount-unit'));
    expect(await cell('amount', text, { amountUnit })).toBe(1000);
  });

  it("may have no unit but its row's currency", async () => {
    const rows = ['5 gems,GEMS', '1 gem,gems', '5 GEMS,', '5P,GEMS'].map((end) => `u1,EVENT,${end}`);
    const { grants, problems } = await read(['user_id,type,amount,currency', ...rows].join('\n'));
    expect(grants.map(({ amount }) => amount)).toEqual([5, 1]);
    expect(problems.map(({ row, column }) => `${row} ${column}`)).toEqual(['4 amount', '5 amount']);
  });
});

describe('text', () => {
  it('is normalised in types, currencies and titles', async () => {
    expect(await column('type', ['level up', 'Level-Up', 'ｌｅｖｅｌ_up'])).toEqual(
      Array(3).fill('LEVEL_UP'),
    );
    expect(await cell('currency', 'gems')).toBe('GEMS');
    expect(await cell('title', '출석 é'.normalize('NFD'))).toBe('출석 é');
  });

  it.each(['userId', 'reference'])('is composed in %s, with or without --literal-ids', async (name) => {
    for (const literalIds of [false, true]) {
      expect(await cell(name, '출석é'.normalize('NFD'), { literalIds })).toBe('출석é');
    }
  });

  it.each(['userId', 'reference'])(
    'is kept as written in %s, unless a spreadsheet damaged it',
    async (name) => {
      const intact = ['007', '12345678901234567890', '12e34', 'Ab.c@example.com', 'auth0|1'];
      const damaged = ['1.23E+15', '1,23E+15', '1E+15', '12345.0', '1,234,567', "'007", 'a\u200bb'];
      expect(await column(name, intact)).toEqual(intact);
      expect(await column(name, damaged)).toEqual(damaged.map(() => problem('--literal-ids')));
      expect(await column(name, damaged, { literalIds: true })).toEqual(damaged);
    },
  );
});

describe('a date', () => {
  it.each([
    '2027-03-04T09:30:00Z',
    '2027-03-04 04:30:00.000000-0500',
    '2027-03-04 15:00 +05:30',
    '2027-03-04 09:30:00 UTC',
    '2027-03-04 18:30',
    '2027/3/4 6:30 PM',
    '2027. 3. 4. 오후 6:30:00',
    '2027년 3월 4일 (목) 18:30',
    '4 Mar 2027 18:30',
    '2027년 3월 4일 오후 6시 30분',
    '2027년3월4일오후6시30분',
    '2027년 3월 4일 목요일 18시 30분 0초까지',
    '2027.03.04(목) 오후 6시 반',
    '2027-03-04 18:30 KST',
    '2027年3月4日 午後6時30分',
    'March 4, 2027 at 6:30 p.m.',
    'Thursday, March 4, 2027 6:30 pm',
  ])('written %s is read', async (text) => {
    expect(await cell('expiresAt', text, SEOUL)).toBe('2027-03-04T09:30:00.000Z');
  });

  it.each([
    ['오후 6시', '09:00'],
    ['6 PM', '09:00'],
    ['오후 12시 5분', '03:05'],
    ['오전 9시', '00:00'],
  ])('at %s in Seoul is %sZ', async (time, utc) => {
    expect(await cell('expiresAt', `2027년 3월 4일 ${time}`, SEOUL)).toBe(`2027-03-04T${utc}:00.000Z`);
  });

  it.each([
    '2027년 3월 4일 오후 6시 75분',
    '2027년 3월 4일 밤 9시',
    '2027-03-04 6',
    '2027-02-29',
    '2027-13-01',
    '2027-03-04 25:00',
    '2027-03-04 10:00 CST',
    '46450',
    '3/4',
    '31/31/2027',
    '4 Foo 2027',
    'never',
  ])('written %s is a problem', async (text) =>
    expect(await cell('expiresAt', text, SEOUL)).toEqual(problem('is not a')),
  );

  it('needs --timezone unless it has an offset', async () => {
    expect(await column('expiresAt', ['2027-03-04', '2027-03-04 10:00', '2027-03-04T10:00Z'])).toEqual([
      problem('--timezone'),
      problem('--timezone'),
      '2027-03-04T10:00:00.000Z',
    ]);
  });

  it.each([
    ['Asia/Seoul', '2027-03-04', '2027-03-03T15:00:00.000Z', '2027-03-04T15:00:00.000Z'],
    ['-03:30', '20270304', '2027-03-04T03:30:00.000Z', '2027-03-05T03:30:00.000Z'],
    ['America/New_York', '2027-03-14', '2027-03-14T05:00:00.000Z', '2027-03-15T04:00:00.000Z'],
    ['America/Havana', '2024-03-10', '2024-03-10T05:00:00.000Z', '2024-03-11T04:00:00.000Z'],
    ['America/Havana', '2024-11-03', '2024-11-03T04:00:00.000Z', '2024-11-04T05:00:00.000Z'],
    ['UTC', '9999-12-31', '9999-12-31T00:00:00.000Z', '9999-12-31T23:59:59.999Z'],
  ])('with no time covers its whole day in %s on %s', async (timezone, text, start, end) => {
    expect(await cell('availableAt', text, { timezone })).toBe(start);
    expect(await cell('expiresAt', text, { timezone })).toBe(end);
  });

  it('that a clock change skips or repeats needs --dst', async () => {
    const at = (dst?) =>
      column('expiresAt', ['2027-03-14 02:30', '2027-11-07 01:30'], { timezone: 'America/New_York', dst });
    expect(await at()).toEqual([problem('does not exist.*--dst'), problem('twice.*--dst')]);
    expect(await at('earlier')).toEqual(['2027-03-14T06:30:00.000Z', '2027-11-07T05:30:00.000Z']);
    expect(await at('later')).toEqual(['2027-03-14T07:30:00.000Z', '2027-11-07T06:30:00.000Z']);
  });

  it.each(['Europe/Berlin', 'Australia/Lord_Howe', 'America/St_Johns'])(
    'finds any instant again in %s',
    (name) => {
      const clock = new WallClock(IANAZone.create(name));
      const instants = fc.integer({ min: Date.UTC(2027, 2, 10), max: Date.UTC(2027, 3, 8) });
      const findsIt = (instant) => {
        const found = clock.instant(instant + DateTime.fromMillis(instant, { zone: name }).offset * 60_000);
        expect(typeof found === 'number' ? [found] : [found.earlier, found.later]).toContain(instant);
      };
      fc.assert(fc.property(instants, findsIt), { numRuns: 1000 });
    },
  );

  const [MARCH_4, APRIL_3] = ['2027-03-04T00:00:00.000Z', '2027-04-03T00:00:00.000Z'];
  it.each([
    [['03/04/2027'], undefined, problem('--date-format')],
    [['03/04/2027'], 'dd/MM/yyyy HH:mm', APRIL_3],
    [['03/04/2027'], 'mdy', MARCH_4],
    [['03/04/2027', '25/04/2027'], undefined, APRIL_3],
    [['03/04/2027', '04/25/2027'], undefined, MARCH_4],
    [['03/04/2027', '25.04.2027'], undefined, problem('--date-format')],
    [['03/04/2027', '31/04/2027'], undefined, problem('--date-format')],
    [['03/04/2027', '25/04/2027', '04/25/2027'], undefined, problem('rows 3 and 4 disagree')],
    [['25/04/2027'], 'MM/DD/YYYY', problem('read as MM/DD/YYYY')],
    [['03/04/27', '25/04/2027'], undefined, problem('two-digit year.*--date-format')],
    [['27/03/04'], 'DD/MM/YYYY', problem('two-digit year')],
    [['27.03.04'], 'YY.MM.DD', MARCH_4],
    [['4-Mar-27'], 'MM/DD/YY', MARCH_4],
  ])('takes its order from proof or a flag: %j with %s', async (texts, dateFormat, expected) => {
    expect((await column('availableAt', texts, { timezone: 'UTC', dateFormat }))[0]).toEqual(expected);
  });

  it('takes its order from proof in the last of many rows', async () => {
    const rows = 'u1,EVENT,5,03/04/2027\n'.repeat(10_000);
    const text = `user_id,type,amount,available_at\n${rows}u2,EVENT,5,25/04/2027`;
    const { grants, detected } = await read(text, { timezone: 'UTC' });
    expect(grants[0].availableAt).toEqual(new Date(APRIL_3));
    expect(detected.dateOrders).toEqual([{ order: 'dmy', separator: '/', row: 10_002 }]);
  });
});
