import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { read } from '../unit/files/sample-files';

const HEADER = ['user_id', 'type', 'amount', 'title', 'expires_at'];
const as = (format: string, value: string | number) => ({ value, format });
const date = (format: string, iso: string) => ({ date: iso, format });
const grant = (userId: string, amount: number, title?: string, expires?: string) => ({
  userId,
  type: 'EVENT',
  amount,
  title,
  expiresAt: expires && new Date(`${expires}+09:00`),
});

/** For each table, the grants that a person sees in it, and the rows that are none. */
const TABLES = {
  formats: {
    rows: [
      HEADER,
      ['007', 'event', 1000, '출석 "보상",\n둘째 줄', date('yyyy-mm-dd', '2027-01-31')],
      [as('00000', 42), 'EVENT', as('#,##0', 1500), 'Café 🎉 <b>&', date('m/d/yyyy', '2027-01-31T00:00:52')],
      [as('"0"General', 1012345678), 'EVENT', as('#,##0"P"', 2000), date('yyyy"년" m"월"', '2027-01-01')],
      [
        as('"U"General', 7),
        'EVENT',
        '500 points',
        as('#,##0', 1500),
        date('yyyy-mm-dd hh:mm', '2027-01-31T18:30'),
      ],
      [as('"U-"@', '42'), 'EVENT', as('0.00', 5), as('0%', 0.1), '2027년 1월 31일 오후 6시 30분'],
      [
        as('000-0000-0000', 1012345678),
        'EVENT',
        7,
        date('mmm-yy', '2027-01-01'),
        date('yyyy"년" m"월" d"일"', '2027-01-31T15:00'),
      ],
      ['12345678901234567890', 'EVENT', 1e12, '"신년" 이벤트'],
    ],
    grants: [
      grant('007', 1000, '출석 "보상",\n둘째 줄', '2027-02-01T00:00'),
      grant('00042', 1500, 'Café 🎉 <b>&', '2027-02-01T00:00'),
      grant('01012345678', 2000, '2027년 1월'),
      grant('U7', 500, '1,500', '2027-01-31T18:30'),
      grant('U-42', 5, '10%', '2027-01-31T18:30'),
      grant('010-1234-5678', 7, 'Jan-27', '2027-02-01T00:00'),
      grant('12345678901234567890', 1e12, '"신년" 이벤트'),
    ],
    bad: [],
  },
  template: {
    rows: [
      ['1월 보상 지급 명단'],
      [],
      ['No', '사용자 ID', '유형', '금액', '확인'],
      [1, '007', 'EVENT', 1000, true],
      [2, '008', 'EVENT', 2500, true],
      [3, null, null, null, false],
      [null, '지급 예정', 'EVENT', 3500],
      [],
      ['※ 금액은 포인트 단위입니다'],
    ],
    merge: 'A9:E10',
    grants: [grant('007', 1000), grant('008', 2500)],
    bad: [7],
  },
  long: {
    rows: [
      HEADER,
      ...Array.from({ length: 3000 }, (_, at) => [`사용자${at}`, 'EVENT', at + 1, `점검 보상 ${at}`]),
    ],
    grants: Array.from({ length: 3000 }, (_, at) => grant(`사용자${at}`, at + 1, `점검 보상 ${at}`)),
    bad: [],
  },
};

const FORMULAS = {
  rows: [
    HEADER,
    ['=TEXT(7,"000000")', 'EVENT', 1000],
    ['u1', 'EVENT', '=1000*1.1'],
    ['u2', 'EVENT', 5, '="점검"&" 보상"'],
    [{ value: '="u"&ROW(A5:A6)', array: 'A5:A6' }, 'EVENT', 6],
    [null, 'EVENT', 7],
  ],
};

const folder = mkdtempSync(join(tmpdir(), 'claimbox-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const namesOf = (table: string) => readdirSync(folder).filter((name) => name.startsWith(`${table}-`));
const readBack = (path: string) => read(readFileSync(join(folder, path)), { timezone: 'Asia/Seoul' });

beforeAll(() => {
  // Debian's own Python is the one that has Debian's libraries.
  execFileSync(process.env.PYTHON ?? '/usr/bin/python3', [join(__dirname, 'write_workbooks.py')], {
    cwd: folder,
    input: JSON.stringify({ ...TABLES, formulas: FORMULAS }),
  });
  const workbooks = readdirSync(folder);
  const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`;
  // A filter's options: the delimiter, the quote, UTF-8, and in the ninth place "save cells as shown".
  const csv = (delimiter: number) =>
    `csv:Text - txt - csv (StarCalc):${delimiter},34,76,1,,0,false,true,true`;
  for (const [target, filter] of Object.entries({ csv: csv(44), tsv: csv(9), saved: 'xlsx' })) {
    execFileSync(
      'soffice',
      [profile, '--headless', '--convert-to', filter, '--outdir', target, ...workbooks],
      {
        cwd: folder,
        env: { ...process.env, LC_ALL: 'en_US.UTF-8' },
        stdio: 'pipe',
      },
    );
  }
});

describe('a workbook from openpyxl or XlsxWriter', () => {
  it.each(Object.entries(TABLES))(
    "gives the same rows of the table '%s' as LibreOffice's CSV, TSV and xlsx of it",
    async (table, { grants, bad }) => {
      expect(namesOf(table).length).toBeGreaterThan(1);
      for (const name of namesOf(table)) {
        const text = name.replace('.xlsx', '.csv');
        for (const path of [name, `csv/${text}`, `tsv/${text}`, `saved/${name}`]) {
          const result = await readBack(path);
          expect({ path, grants: result.grants, bad: result.problems.map(({ row }) => row) }).toEqual({
            path,
            grants,
            bad,
          });
        }
      }
    },
  );

  it('grants no row with a formula that was never calculated', async () => {
    expect(namesOf('formulas')).toHaveLength(3);
    for (const name of namesOf('formulas')) {
      const { grants, problems } = await readBack(name);
      expect(grants).toEqual([]);
      expect(problems.slice(0, 4).map(({ message }) => message)).toEqual(
        Array(4).fill(expect.stringContaining('no saved result')),
      );
    }
  });

  it('gives the results of its formulas once LibreOffice has calculated them', async () => {
    const grants = [grant('000007', 1000), grant('u1', 1100), grant('u2', 5, '점검 보상'), grant('u5', 6)];
    for (const path of ['saved/formulas-openpyxl.xlsx', 'csv/formulas-openpyxl.csv']) {
      expect((await readBack(path)).grants).toEqual(grants);
    }
  });
});
