import { read, xlsx, xlsxParts, zip } from './sample-files';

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
    ['userId', { value: 1012345678, format: '"0"General' }, '01012345678'],
    ['userId', { value: 123456789012345, format: '"U"General' }, 'U123456789012345'],
    ['userId', { value: 7, format: 'General"@shop"' }, '7@shop'],
    ['userId', { value: '42', format: '"U-"@' }, 'U-42'],
    ['userId', { value: 42, format: '"U-"@' }, problem('holds 42 but is formatted as "U-42"')],
    ['userId', { value: 123456789012345, format: '@' }, '123456789012345'],
    ['reference', { value: '42', format: '0;0;0;"R"@' }, 'R42'],
    ['userId', { value: '42', format: '_-* #,##0_-;-* #,##0_-;_-* "-"_-;_-@_-' }, '42'],
    ['userId', { value: 1234, format: '"₩"#,##0' }, '1234'],
    ['userId', { value: 1234, format: '"U"#,##0' }, problem('holds 1234 but is formatted as "U1,234"')],
    ['userId', { type: 'inlineStr', xml: '<v>7</v><is><t>007</t></is>' }, '007'],
    ['userId', { type: 'inlineStr', xml: '<is><t>007</t></is><v>7</v>' }, '007'],
    ['userId', { type: 'inlineStr', xml: '<v>007</v>' }, '007'],
    ['userId', { xml: '<v>7</v><is><t>007</t></is>' }, '7'],
    ['userId', { xml: '<v> </v>' }, problem('should hold a number')],
    ['userId', { xml: '<f>Users!A9</f><v>0</v>' }, problem('formula gives 0')],
    ['userId', 0, '0'],
    ['amount', { value: 5, format: '0"만"' }, problem('shows "5만"')],
    ['amount', { value: 5, format: 'General"K"' }, problem('shows "5K"')],
    ['amount', { value: 5, format: '0",000"' }, problem('shows "5,000"')],
    ['amount', { value: '5', format: '@"만"' }, problem('changes the amount')],
    ['amount', { value: 5000, format: '0,"K"' }, 5000],
    ['amount', { value: 5000, format: '#,##0"P"' }, 5000],
    ['title', { value: 46388, format: 'yyyy"년" m"월"' }, '2027년 1월'],
    ['title', { value: 46388, format: 17 }, 'Jan-27'],
    ['title', { value: 0.75, format: 20 }, '18:00'],
    ['title', { value: 46388.3, format: 14 }, '2027-01-01'],
    ['title', { value: 1500, format: 3 }, '1,500'],
    ['expiresAt', { value: 46418.00060185185, format: 14 }, new Date('2027-02-01T00:00+09:00')],
    ['expiresAt', { value: 46417.9999884259, format: 'yyyy-mm-dd' }, new Date('2027-01-31T00:00+09:00')],
    ['availableAt', { value: 46418.6, format: 'd-mmm-yy' }, new Date('2027-01-31T00:00+09:00')],
    ['expiresAt', { value: 46388, format: 'yyyy"년" m"월"' }, problem('hides the day')],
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

  it.each(['fullCalcOnLoad="1"', 'forceFullCalc="true"', 'calcMode="manual" calcOnSave="0"'])(
    "is no formula's result when it is a placeholder in a workbook with %s",
    async (calc) => {
      for (const name of ['userId', 'amount', 'title', 'expiresAt']) {
        expect(await cell(name, { xml: '<f>B1</f><v>0</v>' }, { calc })).toEqual(problem('no saved result'));
      }
      const empty = { type: 'str', xml: '<f>B1</f><v></v>' };
      expect(await cell('reference', empty, { calc })).toEqual(problem('no saved result'));
      expect(await cell('amount', { xml: '<f>2*3</f><v>6</v>' }, { calc })).toBe(6);
    },
  );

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

  it.each(['A4:C5', 'A4:C4'])(
    'passes over a note that is merged across %s, below the table',
    async (merge) => {
      const rows = [HEADER, ['u1', 'EVENT', 5], [], ['Paid on Friday']];
      expect(await read(xlsx([{ rows, merge }]))).toMatchObject({ rows: [2], problems: [], notes: [4] });
      expect((await read(xlsx([{ rows }]))).problems).toMatchObject([{ row: 4 }, { row: 4 }]);
    },
  );

  it('has only a bad row where a heading is merged inside the table', async () => {
    const rows = [HEADER, ['u1', 'EVENT', 5], ['March'], [], ['u2', 'EVENT', 5]];
    expect(await read(xlsx([{ rows, merge: 'A3:C4' }]))).toMatchObject({
      rows: [2, 5],
      problems: [{ row: 3 }, { row: 3 }],
    });
  });

  it('finds its header in a column whose format adds to every text', async () => {
    const [name, id] = ['user_id', '42'].map((value) => ({ value, format: '"U-"@' }));
    expect(
      await users(
        xlsx([
          {
            rows: [
              [name, 'type', 'amount'],
              [id, 'EVENT', 5],
            ],
          },
        ]),
      ),
    ).toEqual(['U-42']);
  });

  it('knows a total by its formula, whatever its id', async () => {
    const sum = (formula) => ({ xml: `<f>${formula}</f><v>9</v>` });
    const rows = [HEADER, ['u1', 'EVENT', sum('SUM(D2:F2)')], ['u2', 'EVENT', sum('SUBTOTAL(109,C2:C2)')]];
    expect(await read(xlsx([{ rows }]))).toMatchObject({
      rows: [2],
      problems: [{ row: 3, message: expect.stringContaining('totals') }],
    });
  });

  it('needs no styles, though it links to them', async () => {
    const parts = xlsxParts([sheet('007')]);
    delete parts['xl/styles.xml'];
    expect(await users(zip(parts))).toEqual(['007']);
  });

  it('is refused when two rows have one number, and a spreadsheet would show one', async () => {
    const parts = xlsxParts([{ rows: [HEADER, ['u1', 'EVENT', 5], ['u2', 'EVENT', 5]] }]);
    parts['xl/worksheets/0.xml'] = parts['xl/worksheets/0.xml'].replace('r="3"', 'r="2"');
    await expect(read(zip(parts))).rejects.toThrow('out of order after row 2');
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
