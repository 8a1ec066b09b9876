import fc from 'fast-check';
import { mysqlDialect } from '../../../src/db/mysql';

describe('a time as MySQL writes it', () => {
  it('is read as the same instant, in every year that the column holds', () => {
    const times = fc.date({
      min: new Date('0001-01-01T00:00:00Z'),
      max: new Date('9999-12-31T23:59:59.999Z'),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(times, (time) => {
        expect(mysqlDialect.toDate(time.toISOString().slice(0, -1).replace('T', ' '))).toEqual(time);
      }),
      { seed: 1, numRuns: 2000, examples: [[new Date('0050-03-01T09:00:00.120Z')]] },
    );
  });

  it('may have no fraction', () => {
    expect(mysqlDialect.toDate('2027-01-05 09:08:07')).toEqual(new Date('2027-01-05T09:08:07Z'));
  });

  it.each(['0000-00-00 00:00:00.000', '2027-00-05 00:00:00.000', '2027-01-00 00:00:00.000'])(
    'is no date when it is %s',
    (text) => {
      expect(mysqlDialect.toDate(text).getTime()).toBeNaN();
    },
  );
});
