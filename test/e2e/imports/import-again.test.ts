import { DATABASES } from '../../support/databases';
import { useServer } from '../../support/test-server';
import { xlsx } from '../../unit/files/sample-files';
import { upload } from './uploads';

describe.each(DATABASES)('importing what exists, on %s', (kind) => {
  const server = useServer(kind);
  const elsewhere = useServer('embedded');
  const rewardCount = async () => (await server.admin.ask('{ rewards { totalCount } }')).rewards.totalCount;
  const messagesOf = ({ problems }) => problems.map(({ row, message }) => `${row}: ${message}`);

  describe('an export of rewards', () => {
    const TITLES = ['=1+1', "'tis", '#N/A', 'a,-b', '1월 2일'];
    let lines: string[];
    beforeAll(async () => {
      const [claimed, cancelled] = await server.service.grant('007', [100, 5000, { reference: '0042' }]);
      await server.service.grant(
        '1.0',
        TITLES.map((title) => ({ title })),
      );
      await server.user('007').claim([claimed]);
      await server.service.cancel([cancelled]);
      let text = '';
      for await (const piece of server.app.services.reports.exportCsv('rewards', {
        timezone: 'Asia/Seoul',
        delimiter: 'comma',
      })) {
        text += piece.text;
      }
      lines = text.trimEnd().split('\r\n');
    });

    it.each([{}, { batch: 'again' }])('grants nothing with the options %j', async (options) => {
      expect(await upload(server, lines, options)).toMatchObject({
        refused: false,
        newCount: 0,
        duplicateCount: 8,
        warnings: [expect.stringContaining('export of a reward that exists')],
      });
      expect(await rewardCount()).toBe(8);
    });

    it('grants nothing when only a few of its columns are kept', async () => {
      const firstFour = lines.map((line) => line.split(',').slice(0, 4).join());
      expect(await upload(server, firstFour)).toMatchObject({ newCount: 0, duplicateCount: 8 });
      const withoutIds = await upload(
        server,
        lines.map((line) => line.replace(/^[^,]*,/, '')),
        { skipInvalid: true },
      );
      expect(withoutIds).toMatchObject({ newCount: 0, duplicateCount: 1, invalidCount: 7 });
    });

    it('refuses a row that was edited, and grants one that was added', async () => {
      const edited = [lines[0], lines[1].replace(',100,', ',200,'), ',added,EVENT,7'];
      const report = await upload(server, edited, { dryRun: true });
      expect(report.totals).toEqual([{ currency: 'POINTS', count: 1, amount: '7' }]);
      expect(messagesOf(report)).toEqual([expect.stringMatching(/^2: .*id of an existing reward/)]);
    });

    it('brings only its pending rewards into another database, with their exact text', async () => {
      const report = await upload(elsewhere, lines, { skipInvalid: true });
      expect(messagesOf(report)).toEqual([
        expect.stringMatching(/^2: .*CLAIMED/),
        expect.stringMatching(/^3: .*CANCELLED/),
      ]);
      expect(
        await elsewhere.select('select user_id, title, reference from rewards order by id'),
      ).toMatchObject([
        { user_id: '007', reference: '0042' },
        ...TITLES.map((title) => ({ user_id: '1.0', title })),
      ]);
      expect((await upload(elsewhere, lines, { skipInvalid: true })).newCount).toBe(0);
    });

    it("is not seen in another system's id and status", async () => {
      const report = await upload(
        server,
        ['id,user_id,type,amount,status,title', "1,shop,EVENT,5,CANCELLED,'tis"],
        { dryRun: true },
      );
      expect(report).toMatchObject({ newCount: 1, preview: [{ reward: { title: "'tis" } }] });
    });
  });

  // Each case first imports what version 1 understood of the file.
  describe('a file that version 1 read otherwise', () => {
    const HEADER = ['user_id', 'type', 'amount'];
    const text = (...lines: string[]) => Buffer.from(lines.join('\n'));
    const workbook = (name: string, ...row: Parameters<typeof xlsx>[0][0]['rows'][0]) =>
      xlsx([{ rows: [[...HEADER, name], row] }]);

    it.each([
      ['a Korean title', 'a,EVENT,5', text(`${HEADER},제목`, 'a,EVENT,5,보상')],
      ['a Korean currency', 'b,EVENT,5', text(`${HEADER},통화`, 'b,EVENT,5,GEMS')],
      ['a Korean title and reference', 'c,EVENT,5', text(`${HEADER},제목,참조번호`, 'c,EVENT,5,보상,r1')],
      [
        'a title in a date cell',
        'd,EVENT,5,2027-01-01',
        workbook('title', 'd', 'EVENT', 5, { value: 46388, format: 17 }),
      ],
      [
        'a hidden time',
        'e,EVENT,5,,,2027-01-31T12:00Z',
        workbook('expires_at', 'e', 'EVENT', 5, { value: 46418.5, format: 14 }),
      ],
      [
        'a format on its reference',
        'f,EVENT,5,,42',
        workbook('reference', 'f', 'EVENT', 5, { value: '42', format: '"R"@' }),
      ],
      ['a format on its id', '7,EVENT,5', workbook('title', { value: 7, format: '"U"General' }, 'EVENT', 5)],
    ])('is not paid again for %s', async (_, understood, file) => {
      await upload(server, [`${HEADER},title,reference,expires_at`, understood]);
      const report = await upload(server, file, { timezone: 'UTC', skipInvalid: true });
      expect(report.newCount).toBe(0);
      expect(messagesOf(report)).toEqual([expect.stringMatching(/^2: An earlier import/)]);
    });

    it('is granted once if version 1 never saw it', async () => {
      const file = [`${HEADER},통화,참조번호`, 'new,EVENT,5,GEMS,r1'];
      expect(await upload(server, file)).toMatchObject({ newCount: 1 });
      expect(await upload(server, file)).toMatchObject({ refused: false, duplicateCount: 1 });
    });
  });
});
