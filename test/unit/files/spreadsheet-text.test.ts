import { asSpreadsheetNumber, asSpreadsheetText } from '../../../src/files/spreadsheet-text';

describe('text for a spreadsheet', () => {
  it.each([
    ...['=1+1', '+82 10', '-x', '@SUM(A1)', ' =1', '\tx', '\rx', '＝1', '#N/A', "'quoted"],
    ...['007', '123456789012345678', '1E5', '1.50', '(5)', '5%', '$5', '₩1,000', '１２', 'TRUE'],
    ...['1-2', '3/4', '12:30 PM', 'MARCH1', 'Sept 2', '1. Okt', '1월 2일', '2027-01-05T09:00:00'],
  ])('marks %j, which would be run or converted', (text) => {
    expect(asSpreadsheetText(text)).toBe(`'${text}`);
  });

  it.each([
    '',
    'kim',
    'user-7',
    'May',
    '7일 출석 보상',
    '100 bonus points',
    '🎉 Party',
    'a=b',
    'Sorry, all; thanks',
    '{"a":1,"b":2}',
  ])('leaves %j as it is', (text) => expect(asSpreadsheetText(text)).toBe(text));

  it.each([
    ['x;=1+1;', "x;'=1+1;"],
    ['x, +A1', "x,' +A1"],
    ['x;"=A1"', `x;'"=A1"`],
    ['x\t@A1\r\n-A1', "x\t'@A1\r\n'-A1"],
    ['\t=1', "'\t'=1"],
    ["x;'y", "x;''y"],
  ])('marks what would start a cell if %j were split at another separator', (text, marked) => {
    expect(asSpreadsheetText(text)).toBe(marked);
    expect(marked.replace(/(^|[,;\t\r\n])'/g, '$1')).toBe(text);
  });

  it('keeps all the digits of a number that a spreadsheet would round', () => {
    expect([-5, 999999999999999, 9007199254740991].map(asSpreadsheetNumber)).toEqual([
      '-5',
      '999999999999999',
      "'9007199254740991",
    ]);
  });
});
