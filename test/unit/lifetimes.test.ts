import { loadConfig } from '../../src/config/config';
import { Lifetimes, toLifetime } from '../../src/services/wallet/lifetimes';

describe('a lifetime in days', () => {
  it.each([
    ['UTC', '2027-01-05T23:59:59.999Z', 1, '2027-01-07T00:00:00.000Z'],
    ['UTC', '2027-03-01T00:00:00.000Z', 365, '2028-03-01T00:00:00.000Z'],
    ['+05:45', '2027-01-05T18:15:00.000Z', 1, '2027-01-07T18:15:00.000Z'],
    ['America/New_York', '2027-03-13T17:00:00.000Z', 1, '2027-03-15T04:00:00.000Z'],
    // Here the clocks skip the midnight of 14 March, and show that of 7 November twice.
    ['America/Havana', '2027-03-12T17:00:00.000Z', 1, '2027-03-14T05:00:00.000Z'],
    ['America/Havana', '2027-11-05T17:00:00.000Z', 1, '2027-11-07T04:00:00.000Z'],
  ])('in %s, from %s, for %i, ends at %s', (TIME_ZONE, credited, afterDays, end) => {
    const lifetimes = new Lifetimes(loadConfig({ TIME_ZONE }), new Date(credited));
    expect(lifetimes.endOf('POINTS', toLifetime({ afterDays }))?.toISOString()).toBe(end);
  });
});
