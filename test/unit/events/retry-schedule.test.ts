import { Breaker } from '../../../src/services/events/webhooks/breaker';
import { backOffMs, retryAfterMs } from '../../../src/services/events/webhooks/retry-schedule';

const HOUR = 3_600_000;

describe('backOffMs', () => {
  it('spreads retries out, and never waits much over two hours', () => {
    const waits = Array.from({ length: 100 }, () => backOffMs(5000));
    expect(Math.min(...waits)).toBeGreaterThanOrEqual(1.5 * HOUR);
    expect(Math.max(...waits)).toBeLessThanOrEqual(2.5 * HOUR);
    expect(new Set(waits).size).toBeGreaterThan(50);
  });
});

describe('retryAfterMs', () => {
  it.each([
    ['120', 120_000],
    ['Tue, 01 Jan 2030 00:00:30 GMT', 30_000],
    ['Tuesday, 01-Jan-30 00:00:30 GMT', 30_000],
    ['Tue Jan  1 00:00:30 2030', 30_000],
    ['Mon, 31 Dec 2029 00:00:00 GMT', 0],
    ['9'.repeat(30), 24 * HOUR],
    ['-5', 0],
    ['soon', 0],
    [undefined, 0],
  ])('reads %s', (header, expected) => {
    expect(retryAfterMs(header, new Date('2030-01-01T00:00:00Z'))).toBe(expected);
  });
});

describe('Breaker', () => {
  const at = (ms: number) => new Date(ms);
  const failed = (times: number) => {
    const breaker = new Breaker();
    for (let count = 0; count < times; count++) breaker.fail(at(0));
    return breaker;
  };

  it('opens on the fifth failure in a row, and closes on a success', () => {
    expect(failed(4).stateAt(at(0))).toBe('closed');
    const breaker = failed(5);
    expect(breaker.stateAt(at(0))).toBe('open');
    breaker.succeed();
    breaker.fail(at(0));
    expect(breaker.stateAt(at(0))).toBe('closed');
  });

  it('pauses twice as long after each failed probe, up to ten seconds', () => {
    const breaker = failed(32);
    let now = 0;
    for (const pause of [1000, 2000, 4000, 8000, 10_000, 10_000]) {
      now += pause;
      expect([breaker.stateAt(at(now - 1)), breaker.stateAt(at(now))]).toEqual(['open', 'half-open']);
      breaker.fail(at(now));
    }
  });

  it('stays open as the receiver asked, for up to a minute, whatever else succeeds', () => {
    const breaker = new Breaker();
    breaker.hold(at(0), HOUR);
    breaker.succeed();
    expect([breaker.stateAt(at(59_999)), breaker.stateAt(at(60_000))]).toEqual(['open', 'closed']);
  });
});
