import { read, xlsx } from './sample-files';

const HEADER = ['user_id', 'type', 'amount'];
const sheet = (userId, more = {}) => ({ rows: [HEADER, [userId, 'EVENT', 5]], ...more });
const users = async (bytes, options?) => (await read(bytes, options)).grants.map(({ userId }) => userId);
const problem = (text) => expect.stringMatching(new RegExp(`^problem: .*${text}`));

async function cell(name, value, workbook?) {
  const row = { userId: 'u1', type: 'EVENT', amount: 5, [name]: value };
  const bytes = xlsx([{ rows: [Object.keys(row), Object.values(row)] }], workbook);
  const { grants, problems } = await read(bytes, { timezone: 'Asia/Seoul' });
  return problems[0] ? `problem: ${problems[0].message}` : grants[0][name];
}

describe('an xlsx cell', () => {
  it.each([
    ['userId', '007', '007'],
    ['userId', 123456789012345, '123456789012345'],
    ['userId', { value: 42, format: '00000' }, '00042'],
    ['userId', { value: 42, format: '"U"000' }, 'U042'],
    ['userId', { value: 1234, format: '#,##0' }, '1234'],
    ['userId', { value: 1234, format: '0.00E+00' }, '1234'],
    ['userId', 1234567890123450, problem('15 digits')],
    ['userId', 1.5, problem('fraction')],
    ['reference', { value: 46450, format: 14 }, problem('into a date')],
    ['amount', { xml: '<f>1000*1.1</f><v>1100.0000000000002</v>' }, 1100],
    ['amount', { value: 1000, format: '#,##0" days"' }, 1000],
    ['amount', { value: 1.5, format: '0' }, problem('whole')],
    ['amount', { value: 1, format: 9 }, problem('percentage')],
    ['amount', { value: 46450, format: 14 }, problem('as a date')],
    ['amount', { type: 'e', xml: '<f>1/0</f><v>#DIV/0!</v>' }, problem('#DIV/0!')],
    ['title', { xml: '<f>A1</f><v/>' }, problem('no saved result')],
    ['title', { type: 'str', xml: '<f>""</f><v></v>' }, undefined],
    ['title', { type: 'inlineStr', xml: '<is><r><t>A &amp; </t></r><r><t>B</t></r></is>' }, 'A & B'],
    ['title', '<r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh>', '東京'],
    ['title', 'two_x000D_\nlines', 'two\nlines'],
    ['availableAt', { value: 46450, format: 14 }, new Date('2027-03-04T00:00+09:00')],
    ['expiresAt', { value: 46450, format: 31 }, new Date('2027-03-05T00:00+09:00')],
    ['expiresAt', { value: 46450, format: 'yyyy-mm-dd h:mm' }, new Date('2027-03-04T00:00+09:00')],
    ['expiresAt', { value: 46450.4166666667, format: 22 }, new Date('2027-03-04T10:00+09:00')],
    ['expiresAt', { type: 'd', xml: '<v>2027-03-04T10:00:00</v>' }, new Date('2027-03-04T10:00+09:00')],
    ['expiresAt', { value: 0.5, format: 20 }, problem('no date')],
    ['expiresAt', 46450, problem('format the cell as a date')],
  ])('in %s holding %j', async (name, value, expected) => {
    expect(await cell(name, value)).toEqual(expected);
  });

  it('counts days from 1904 when the workbook does', async () => {
    const date = await cell('availableAt', { value: 44988, format: 14 }, { date1904: true });
    expect(date).toEqual(new Date('2027-03-04T00:00+09:00'));
  });
});

describe('a workbook', () => {
  it('keeps row numbers and Korean text through a long sheet', async () => {
    const ids = Array.from({ length: 5000 }, (_, index) => `사용자${index}`);
    const { grants, rows } = await read(
      xlsx([{ rows: [['제목'], [], HEADER, ...ids.map((id) => [id, 'event', 5])] }]),
    );
    expect(grants.map(({ userId }) => userId)).toEqual(ids);
    expect([rows[0], rows.at(-1)]).toEqual([4, 5003]);
  });

  it('is read from its one visible sheet of grants', async () => {
    const bytes = xlsx([
      sheet('old', { name: 'Old', hidden: true }),
      { name: 'Notes', rows: [['hi']] },
      sheet('u1'),
    ]);
    expect(await read(bytes)).toMatchObject({
      grants: [{ userId: 'u1' }],
      detected: { format: 'xlsx', sheet: 'Sheet1', ignoredSheets: ['Old', 'Notes'] },
    });
  });

  it('needs --sheet when several sheets hold grants', async () => {
    const bytes = xlsx([sheet('u1', { name: 'March' }), sheet('u2', { name: 'April' })]);
    await expect(read(bytes)).rejects.toThrow('"March", "April". Choose one with --sheet');
    await expect(read(bytes, { sheet: 'May' })).rejects.toThrow('--sheet must be one of "March", "April"');
    expect(await users(bytes, { sheet: 'april' })).toEqual(['u2']);
    expect(await users(bytes, { sheet: '1' })).toEqual(['u1']);
  });

  it('needs --hidden-rows when a grant is hidden', async () => {
    const bytes = xlsx([{ rows: [HEADER, ['u1', 'EVENT', 5], ['u2', 'EVENT', 5]], hiddenRow: 2 }]);
    expect((await read(bytes)).problems).toMatchObject([
      { row: 2, message: expect.stringContaining('--hidden-rows') },
    ]);
    expect(await users(bytes, { hiddenRows: 'skip' })).toEqual(['u2']);
    expect(await users(bytes, { hiddenRows: 'include' })).toEqual(['u1', 'u2']);
  });

  it('is refused when a value is merged over several grants', async () => {
    const rows = [
      [...HEADER, 'currency'],
      ['u1', 'EVENT', 5, 'GEMS'],
      ['u2', 'EVENT', 5],
    ];
    await expect(read(xlsx([{ rows, merge: 'D2:D3' }]))).rejects.toThrow(/Row 2: .*merged/);
    expect(await users(xlsx([{ rows, merge: 'E2:E3' }]))).toEqual(['u1', 'u2']);
  });

  it('is refused when Excel converted only the dates that it could swap', async () => {
    const rows = [
      [...HEADER, 'expires_at'],
      ['u1', 'EVENT', 5, { value: 46450, format: 14 }],
      ['u2', 'EVENT', 5, '25/04/2027'],
    ];
    await expect(read(xlsx([{ rows }]), { timezone: 'UTC' })).rejects.toThrow(
      /Row 2 .*swapped.*--date-format/,
    );
  });

  it('is refused when it is cut short, altered or too large unpacked', async () => {
    const patched = (offset, value) => {
      const bytes = Buffer.from(xlsx([sheet('u1')]));
      bytes.writeUInt32LE(value, bytes.indexOf('PK\x01\x02') + offset);
      return bytes;
    };
    const [CHECKSUM, UNPACKED_SIZE] = [16, 24];
    await expect(read(xlsx([sheet('u1')]).subarray(0, 500))).rejects.toThrow('damaged');
    await expect(read(patched(CHECKSUM, 1))).rejects.toThrow('checksum');
    await expect(read(patched(UNPACKED_SIZE, 10))).rejects.toThrow('damaged');
    await expect(read(patched(UNPACKED_SIZE, 2 ** 31))).rejects.toThrow('the limit is 1024 MB');
  });
});
