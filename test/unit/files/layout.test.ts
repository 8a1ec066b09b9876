import { encode } from 'iconv-lite';
import { read } from './sample-files';

const lines = (...rows: string[]) => rows.join('\n');
const GRANT = { userId: '007', type: 'EVENT', amount: 1000 };

describe('a header', () => {
  it.each([
    '사용자 ID,유형,금액',
    '회원 아이디(필수),보상 유형,지급 포인트 (P)',
    '유저ID*,구분,적립금'.normalize('NFD'),
    'user_id,유형,amount (points)',
    '사용자 ID,유형,금액\nuser_id,type,amount',
    'user_id,type,amount\n사용자 ID,유형,금액',
  ])('may be %j', async (header) => {
    expect(await read(lines(header, '007,EVENT,1000'))).toMatchObject({ grants: [GRANT], problems: [] });
  });

  it('may name every column in Korean, in CP949', async () => {
    const text = lines(
      '사용자 ID;유형;금액;통화;제목;참조 번호;시작일;만료일',
      '007;EVENT;1000;GEMS;보상;r;2027-01-01;2027-01-01',
    );
    expect((await read(encode(text, 'cp949'), { timezone: 'UTC' })).grants).toEqual([
      {
        ...GRANT,
        currency: 'GEMS',
        title: '보상',
        reference: 'r',
        availableAt: new Date('2027-01-01Z'),
        expiresAt: new Date('2027-01-02Z'),
      },
    ]);
  });

  it("prefers a column's own name to a Korean one", async () => {
    const result = await read(lines('금액,user_id,type,amount,아이디', '59000,007,EVENT,1000,kim'));
    expect(result).toMatchObject({ grants: [GRANT], ignoredColumns: ['금액', '아이디'] });
  });

  it('ignores two Korean names for one column in a header that is complete without them', async () => {
    const result = await read(lines('user_id,type,amount,만료일,유효기간', '007,EVENT,1000,2027-01-31,30일'));
    expect(result).toMatchObject({ grants: [GRANT], ignoredColumns: ['만료일', '유효기간'] });
  });

  it('sees no unit inside a word of the name that --column gives the amount', async () => {
    const result = await read(lines('아이디,유형,추천 만료분', '007,EVENT,1000'), {
      column: ['amount=추천 만료분'],
    });
    expect(result.grants).toEqual([GRANT]);
  });

  it('takes any other name from --column, before all others', async () => {
    const text = lines('회원 번호;user_id;유형;금액;포인트;title', '007;kim;EVENT;59000;1000;x');
    const result = await read(text, { column: ['user_id=회원번호', 'amount=포인트', 'title='] });
    expect(result.grants).toEqual([GRANT]);
    expect(result.ignoredColumns).toEqual(['user_id', '금액', 'title']);
  });

  it.each([
    ['회원번호,유형,금액', [], /no user_id column.*--column user_id=NAME/],
    ['아이디,유형,금액,포인트', [], /C and D are both amount.*--column amount=NAME/],
    ['아이디,유형,금액', ['user_id=회원번호'], /no "회원번호" column/],
    ['아이디,유형,금액', ['reference=주문'], /no "주문" for reference/],
    ['아이디,유형,금액(만원)', [], /no amount column/],
    ['아이디,유형,금액(만원)', ['amount=금액(만원)'], /unit in "금액\(만원\)" changes the amounts/],
    ['아이디,유형,금액_천원', ['amount=금액_천원'], /unit in "금액_천원" changes the amounts/],
    ['user_id,type,points in thousands', ['amount=points in thousands'], /unit in .* changes the amounts/],
    ['(단위: 천 포인트)\n아이디,유형,금액', [], /Row 1: .* changes the amounts/],
    ['Points in thousands\nuser_id,type,amount', [], /Row 1: .* changes the amounts/],
  ])('is refused as %j with --column %j', async (header, column, message) => {
    await expect(read(lines(header, '007,EVENT,1000,5'), { column })).rejects.toThrow(message);
  });
});

describe('a row that is no grant', () => {
  const TEMPLATE = ['No,user_id,type,amount,확인', '1,007,EVENT,1000,TRUE'];

  it('is blank when it is filled only in ignored columns', async () => {
    const result = await read(lines(...TEMPLATE, '2,,,,FALSE', '3', ',,,,,a remark'));
    expect(result).toMatchObject({ grants: [GRANT], problems: [], notes: [] });
  });

  it.each([',,,,008,EVENT,500', '2;008;EVENT;500', '2,008,,,FALSE'])('is bad when it is %s', async (row) => {
    expect((await read(lines(...TEMPLATE, row))).problems[0]).toMatchObject({ row: 3 });
  });

  it('is passed over when it is marked as a note, unless it changes the amounts', async () => {
    const file = (note) => read(lines('user_id,type,amount', '007,EVENT,1000', note));
    expect(await file('※ 금액은 포인트 단위입니다,,')).toMatchObject({
      grants: [GRANT],
      problems: [],
      notes: [3],
    });
    await expect(file('※ 금액은 천 포인트 단위입니다')).rejects.toThrow(/Row 3: .* changes the amounts/);
  });
});

describe('a row of totals', () => {
  /** Each row is an id, an amount and perhaps more. It gives the ids that are refused as totals. */
  async function totalsIn(rows: string[], options?) {
    const text = lines('type,user_id,amount,currency,No', ...rows.map((row) => `EVENT,${row}`));
    const { problems } = await read(text.replaceAll(',', ';'), options);
    return problems
      .filter(({ message }) => /totals/.test(message))
      .map(({ row }) => rows[row - 2].split(',')[0]);
  }

  it.each(['계', '총 합 계', '[합계]', '合計', 'Итого', 'Toplam', 'TOTAL:', 'March total'])(
    'is known by the label %s, even when its figure is wrong',
    async (label) => expect(await totalsIn(['김철수,1000', 'kim,500', `${label},9`])).toEqual([label]),
  );

  it.each([
    ['007', '008', 'Yekun'],
    ['007', '008', 'ჯამი'],
    ['007', '008', '2명'],
    ['007', '008', '-'],
    ['007', '008', 'n2'],
    ['u1', 'u2', 'kokku'],
    ['u1', 'u2', 'Total2'],
    ['kim', 'lee', 'Kokku'],
    ['kim', 'lee', 'summa'],
    ['a@shop.example', 'b@shop.example', 'everyone'],
    ['김철수', '이영희', '전체'],
    ['김철수', '이영희', '총 2명'],
  ])('is known by its sum after %s and %s, under the label %s', async (first, second, label) => {
    expect(await totalsIn([`${first},1000`, `${second},500`, `${label},1500`])).toEqual([label]);
    expect(await totalsIn([`${label},1500`, `${first},1000`, `${second},500`])).toEqual([label]);
  });

  it.each([
    ['007', '008', '009'],
    ['99', '100', '12345'],
    ['kim', 'lee', 'park'],
    ['alice', 'bob', 'carol2'],
    ['007', 'u-42', 'kim'],
    ['김철수', '이영희', '박민'],
    ['a1f0', '9c2e', '4410'],
    ['sum1', 'sum2', 'sum3'],
  ])('is not a row after %s and %s whose id, %s, is like theirs', async (first, second, last) => {
    expect(await totalsIn([`${first},1000`, `${second},500`, `${last},1500`])).toEqual([]);
    expect(await totalsIn([`${last},1500`, `${first},1000`, `${second},500`])).toEqual([]);
  });

  it.each([
    ['sections', ['1,10', '2,20', 'A,30', '3,1', '4,2', 'B,3', 'C,33']],
    ['currencies', ['1,10', '2,1,GEMS', '3,20', '4,2,GEMS', 'A,30', 'B,3,GEMS']],
    ['a bad row', ['1,10', ',20', '3,5', 'A,35']],
    ['both ends', ['A,30', '1,10', '2,20', 'B,30']],
    ['a first section of one row', ['1,10', 'A,10', '2,5', '3,6', 'B,11', 'C,21']],
    ['a later section of one row', ['1,10', '2,20', 'A,30', '3,5', 'B,5', 'C,35']],
    ['a currency of one row', ['1,10', '2,1,GEMS', '3,20', 'A,30', 'B,1,GEMS']],
    ['a long table', ['A,20000', ...Array.from({ length: 20_000 }, (_, id) => `${id},1`)]],
  ])('is known with %s', async (_, rows) => {
    expect(await totalsIn(rows)).toEqual(rows.flatMap((row) => /^[A-C]/.exec(row) ?? []));
  });

  it('is known by a label in another column, when it counts the users in place of an id', async () => {
    expect(await totalsIn(['7,10,,1', '8,20,,2', '2,30,,합계'])).toEqual(['2']);
  });

  it.each([
    ['007', 'Kokku,1000'],
    ['007', '1명,1000'],
    ['007', '1,1000,,합계'],
    ['u1', 'yekun,1000'],
    ['a@shop.example', 'everyone,1000'],
    ['kim', 'ჯამი,1000'],
    ['김철수', '전체,1000'],
  ])('is known after the one row of %s, as %s', async (id, total) => {
    expect(await totalsIn([`${id},1000`, total])).toEqual([total.split(',')[0]]);
  });

  it.each([
    '007 008',
    '007 u-42',
    'kim 007',
    'alice Bob',
    '김철수 이영희',
    '007 kim lee park',
    'john99 alice bob7',
    'kim 김철수 lee',
  ])('is none of %s, who all get the same amount', async (ids) => {
    expect(await totalsIn(ids.split(' ').map((id) => `${id},1000`))).toEqual([]);
  });

  it('is granted with --literal-ids', async () => {
    expect(await totalsIn(['007,1000', '008,500', '계,1500'], { literalIds: true })).toEqual([]);
  });
});
