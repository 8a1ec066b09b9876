import { encode } from 'iconv-lite';
import { read } from './sample-files';

const HEADER = 'user_id,type,amount,title\r\n';
const csv = (...titles) => HEADER + titles.map((title) => `u1,EVENT,5,${title}\r\n`).join('');
const titles = async (bytes, options?) => (await read(bytes, options)).grants.map(({ title }) => title);

describe('the encoding of a text file', () => {
  it.each(['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'])('is %s by its byte-order mark', async (encoding) => {
    const bytes = encode(csv('출석 é 🎁'), encoding, { addBOM: true });
    expect(await titles(bytes, { encoding: 'cp949' })).toEqual(['출석 é 🎁']);
  });

  it.each(['utf-8', 'utf-16le', 'utf-16be'])('is %s with no mark', async (encoding) => {
    expect(await titles(encode(csv('출석 é 가글'), encoding))).toEqual(['출석 é 가글']);
  });

  it.each([
    '출석 보상',
    '꽝',
    '팀',
    'VIP용',
    'A형',
    '1등',
    '7일 연속',
    '똠방각하',
    '★이벤트★',
    'ㅋㅋ',
    '신년 福 선물 보상 지급 완료',
    '봄',
    'API의',
    'JavaScript는',
    '점검 보상(12월)',
  ])('is CP949 for %s', async (title) => expect(await titles(encode(csv(title), 'cp949'))).toEqual([title]));

  it.each([
    'Café',
    'Été',
    'Größe',
    'PROMOÇÃO',
    'promoção',
    'Äpfel',
    '¡Olé!',
    '¿Qué?',
    '5 €',
    '£5',
    'It’s “ok”',
    '5°C',
    'à',
    'Mië Sörä-Teçgônö',
    '«\xa0Noël\xa0»',
    'Hyvää päivää',
    'a\xa0b',
    'Brand®',
    'créée',
  ])('is Windows-1252 for %s', async (title) =>
    expect(await titles(encode(csv(title), 'windows-1252'))).toEqual([title]),
  );

  it.each([
    ['cp949', '출석'],
    ['windows-1252', 'Noël'],
  ])('is %s when only the last of many rows shows it', async (encoding, title) => {
    const found = await titles(encode(csv(...Array(20_000).fill('plain'), title), encoding));
    expect(found.at(-1)).toBe(title);
  });

  it.each([
    ['cp949', '치킨'],
    ['cp949', '똠 福'],
    ['windows-1251', 'Соно Новеси'],
    ['windows-1254', 'Giriş ödülü'],
    ['windows-1250', 'Denní odměna'],
    ['cp949', 'A와B'],
    ['shift_jis', 'ログインボーナス'],
    ['gbk', '每日签到奖励 新手礼包 周年庆典'],
  ])('is asked for, not guessed, for %s %s', async (encoding, title) => {
    const bytes = encode(csv('"two\nlines"', title), encoding);
    await expect(read(bytes)).rejects.toThrow(/^Row 3: .*encoding is unclear.*--encoding/);
    expect(await titles(bytes, { encoding })).toEqual(['two\nlines', title]);
  });

  it.each([
    ['utf-8', '출석', 'windows-1252', 'Noël'],
    ['utf-8', 'Noël', 'cp949', '출석'],
    ['cp949', '출석', 'windows-1252', 'Äpfel'],
  ])('is refused when %s (%s) and %s (%s) are mixed', async (first, a, second, b) => {
    const bytes = Buffer.concat([encode(csv(a), first), encode(`u2,EVENT,5,${b}\r\n`, second)]);
    await expect(read(bytes)).rejects.toThrow(/^Row [23]: .*--encoding/);
  });

  it('is blamed for the rows that a wrong --encoding cannot read', async () => {
    const { problems } = await read(encode(csv('ok', '출석'), 'cp949'), { encoding: 'utf-8' });
    expect(problems).toEqual([{ row: 3, column: 'title', message: expect.stringContaining('--encoding') }]);
  });

  it.each(['utf-8', 'cp949', 'utf-16le'])(
    'breaks no letter or line end between chunks in %s',
    async (encoding) => {
      const written = Array.from({ length: 20_000 }, (_, index) => `보상 ${index}`);
      const { grants, rows } = await read(encode(csv(...written), encoding));
      expect(grants.map(({ title }) => title)).toEqual(written);
      expect(rows.at(-1)).toBe(20_001);
    },
  );
});
