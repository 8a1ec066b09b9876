import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { encode } from 'iconv-lite';
import { read, save, xlsx, xlsxParts, zip } from './sample-files';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const numRuns = Number(process.env.FUZZ_RUNS ?? 200);
/** Long enough for a busy machine, since it is there only to catch a reader that never ends. */
const timeout = 60_000 + numRuns * 500;
jest.setTimeout(timeout + 60_000);

/** Reads each file in a process with a small heap, and prints how it ended. Any error but FileError ends the process. */
const READER = `
  const { openGrantFile, FileError } = require(${JSON.stringify(join(__dirname, '../../../dist/src/files'))});
  (async () => {
    for (const path of require('node:fs').readFileSync(process.argv[1], 'utf8').split('\\n')) {
      try {
        for await (const { results } of await openGrantFile(path, { timezone: 'Asia/Seoul' })) JSON.stringify(results);
        console.log('read');
      } catch (error) {
        if (!(error instanceof FileError)) throw new Error(path, { cause: error });
        console.log(JSON.stringify(error.message));
      }
    }
  })()`;

async function outcomesOf(files: (string | Uint8Array)[]) {
  const args = ['--max-old-space-size=128', '-e', READER, save(files.map(save).join('\n'))];
  const { stdout } = await promisify(execFile)(process.execPath, args, {
    timeout,
    maxBuffer: 2 ** 26,
  });
  const outcomes = stdout.trimEnd().split('\n');
  expect(outcomes).toHaveLength(files.length);
  return outcomes;
}

async function expectReadOrRefused(files: fc.Arbitrary<string | Uint8Array>) {
  const outcomes = await outcomesOf(fc.sample(files, { seed, numRuns }));
  const refusals = outcomes.filter((outcome) => outcome !== 'read');
  const unclear = refusals.filter(
    (text) => !/^".{20,1500}\."$/.test(text) || /undefined|NaN|Cannot read prop/.test(text),
  );
  expect(unclear).toEqual([]);
  // The damage must be neither too slight nor too heavy to reach both ends.
  expect(Math.min(refusals.length, numRuns - refusals.length)).toBeGreaterThan(numRuns / 20);
}

/** Each edit cuts up to `cut` characters at some place, and puts a piece there. */
const edits = (pieces: string[]) =>
  fc.array(fc.record({ at: fc.noBias(fc.nat()), cut: fc.nat(4), piece: fc.constantFrom('', ...pieces) }), {
    minLength: 1,
    maxLength: 4,
  });
const edited = (text: string, changes: { at: number; cut: number; piece: string }[]) =>
  changes.reduce((now, { at, cut, piece }) => {
    const place = at % (now.length + 1);
    return now.slice(0, place) + piece + now.slice(place + cut);
  }, text);

const HEADER = ['user_id', 'type', 'amount', 'title', 'expires_at'];
const ROWS = [
  HEADER,
  ['007', 'EVENT', '1,000P', '출석 "보상",\n둘째 줄', '2027년 1월 31일 오후 6시'],
  ['u-2', 'level up', '500', 'Café', '25/04/2027'],
  ['계', 'EVENT', '1500', '', ''],
];
const SHEET = {
  rows: [
    ...ROWS,
    [
      { value: 7, format: '"U"General' },
      'EVENT',
      { xml: '<f>SUM(C2:C3)</f><v>9</v>' },
      { value: 'x', format: '"U-"@' },
    ],
    [
      { type: 'inlineStr', xml: '<is><t>a</t></is>' },
      'EVENT',
      5,
      { value: 46388, format: 17 },
      { value: 46418.5, format: 14 },
    ],
    ['A note'],
  ],
  merge: 'A7:E8',
};

describe(`a damaged file (FUZZ_SEED=${seed})`, () => {
  it('is read or clearly refused as text', async () => {
    const pieces = [
      ...'",;\t\n\r\0\ufeff\ud800=\'.-9만',
      '""',
      'sep=;\n',
      '1e999',
      HEADER.join(),
      'x'.repeat(70_000),
    ];
    const encodings = fc.constantFrom('utf-8', 'utf-8', 'cp949', 'utf-16', 'utf-16be', 'windows-1252');
    await expectReadOrRefused(
      fc
        .tuple(fc.constantFrom(',', ';', '\t'), edits(pieces), encodings)
        .map(([delimiter, changes, encoding]) =>
          encode(edited(stringify(ROWS, { delimiter }), changes), encoding),
        ),
    );
  });

  it('is read or clearly refused as a workbook', async () => {
    const parts = xlsxParts([SHEET]);
    const names = fc.constantFrom(...Object.keys(parts), ...Array(4).fill('xl/worksheets/0.xml'));
    const values = [
      '',
      '0',
      '-1',
      '1e999',
      '1.5',
      '99999999999',
      'XFD1',
      'A0:ZZZZ9',
      'd',
      's',
      'str',
      'e',
      '[',
      '[h]',
      ';;;',
      '0/0',
      '*',
    ];
    const tags = [
      '<c/>',
      '<row/>',
      '<v>1</v>',
      '<f/>',
      '<f t="array" ref="A1:Z9"/>',
      '<is><t/></is>',
      '<si/>',
      '<row><c/></row>',
    ];
    /** Replaces one of the pattern's matches, which keeps the XML well formed. */
    const swap = (pattern: RegExp, pieces: string[]) =>
      fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(...pieces)).map(([at, piece]) => (xml: string) => {
        let left = at % (xml.match(pattern)?.length ?? 1);
        return xml.replace(pattern, (match) => (left-- === 0 ? piece : match));
      });
    const change = fc.oneof(
      swap(/(?<==")[^"]*|(?<==')[^']*|(?<=<[vt]>)[^<]*/g, values),
      swap(/(?<=>)(?=<)/g, tags),
      edits(['<', '"', '&', '_xD800_']).map((changes) => (xml: string) => edited(xml, changes)),
    );
    await expectReadOrRefused(
      fc.array(fc.tuple(names, change), { minLength: 1, maxLength: 4 }).map((changes) => {
        const copy = { ...parts };
        for (const [name, apply] of changes) copy[name] = apply(copy[name]);
        return zip(copy);
      }),
    );
  });

  it('is read or clearly refused as an archive', async () => {
    const bytes = xlsx([SHEET]);
    const flip = fc.tuple(fc.noBias(fc.nat(bytes.length - 1)), fc.nat(255));
    await expectReadOrRefused(flip.map(([at, value]) => bytes.with(at, value)));
  });
});

describe('a file made to be costly', () => {
  it('is read or refused in a small heap', async () => {
    const sheet = (xml: string, text = 'x') => {
      const parts = xlsxParts([{ rows: [[text], HEADER] }]);
      parts['xl/worksheets/0.xml'] = parts['xl/worksheets/0.xml'].replace(
        '</sheetData>',
        `${xml}</sheetData>`,
      );
      return zip(parts);
    };
    const csv = (rest: string) => `${HEADER.join()}\nu1,EVENT,${rest}`;
    const cases: [string | Uint8Array, string][] = [
      [csv(','.repeat(20_000_000)), 'longer than the limit'],
      [csv(`"\n"${','.repeat(100_000)}`.repeat(200)), 'longer than the limit'],
      [csv(`${'1 '.repeat(16_000)}x,${'* '.repeat(16_000)},${'1시'.repeat(16_000)}`), 'read'],
      [sheet(`${'<a>'.repeat(3_000_000)}${'</a>'.repeat(3_000_000)}`), 'nested too deeply'],
      [
        sheet(`<row><c t="inlineStr"><is>${'<t>xxxxxxxx</t>'.repeat(500_000)}</is></c></row>`),
        'longer than the limit',
      ],
      [
        sheet(`<row>${'<c t="s"><v>0</v></c>'.repeat(16_000)}</row>`, 'x'.repeat(30_000)),
        'longer than the limit',
      ],
      [sheet('<row><c r="XFD1"><v>1</v></c></row>'.repeat(300)), 'no rows below it'],
      [sheet('<row r="999999999"/>'), '2,000,000 rows'],
    ];
    expect(await outcomesOf(cases.map(([file]) => file))).toEqual(
      cases.map(([, end]) => expect.stringContaining(end)),
    );
  });
});

describe('any table that is saved properly', () => {
  it('gives the same grants as CSV, as TSV and as a workbook', async () => {
    const words = fc.constantFrom('a', '보상', 'é', '🎉', ' ', ',', ';', '\t', '\n', '"', "'", '<', '&', '7');
    const title = fc.array(words, { maxLength: 8 }).map((parts) => parts.join('').trim());
    const grants = fc.array(
      fc.record({ id: fc.nat(), amount: fc.integer({ min: 1000, max: 1e12 }), title }),
      { minLength: 1 },
    );
    const sameEverywhere = fc.asyncProperty(grants, async (drawn) => {
      const rows = [
        ['user_id', 'title', 'type', 'amount'],
        ...drawn.map((row) => [`0${row.id}`, row.title, 'EVENT', row.amount]),
      ];
      const escaped = (cell) =>
        typeof cell === 'string' ? cell.replaceAll('&', '&amp;').replaceAll('<', '&lt;') : cell;
      const files = [
        stringify(rows),
        stringify(rows, { delimiter: '\t' }),
        xlsx([{ rows: rows.map((row) => row.map(escaped)) }]),
      ];
      for (const file of files) {
        expect((await read(file)).grants).toEqual(
          drawn.map(({ id, amount, title }) => ({
            userId: `0${id}`,
            type: 'EVENT',
            amount,
            title: title || undefined,
          })),
        );
      }
    });
    await fc.assert(sameEverywhere, { seed, numRuns: numRuns / 10 });
  });
});
