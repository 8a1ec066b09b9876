import { setImmediate as nextTurn } from 'node:timers/promises';
import { GIVE_WAY_MS, noteConnection } from '../../src/http/limits/arrivals';
import { Turns } from '../../src/http/limits/turns';
import { Starts, STARTS_PER_TURN } from '../../src/http/limits/starts';

/** Asks for `count` starts at once, and lists them as they are given. */
function crowd(starts: Starts, count: number) {
  const started: number[] = [];
  for (let index = 0; index < count; index++) {
    const waiting = starts.take();
    if (waiting) void waiting.then(() => started.push(index));
    else started.push(index);
  }
  return started;
}

describe('requests', () => {
  it('start a few in each turn, in the order that they came, and at once when the crowd has gone', async () => {
    const starts = new Starts();
    const started = crowd(starts, 2 * STARTS_PER_TURN + 5);
    const counts = [];
    for (let turn = 0; turn < 3; turn++, await nextTurn()) counts.push(started.length);
    expect(counts).toEqual([STARTS_PER_TURN, 2 * STARTS_PER_TURN, 2 * STARTS_PER_TURN + 5]);
    expect(started).toEqual([...started.keys()]);
    expect(crowd(starts, STARTS_PER_TURN)).toHaveLength(STARTS_PER_TURN);
  });
});

describe('while connections are being accepted', () => {
  let now = 0;
  beforeEach(() => jest.spyOn(performance, 'now').mockImplementation(() => now));
  afterEach(() => jest.restoreAllMocks());

  /** What `count` gives after each of these turns, in each of which a connection comes. The last has none. */
  async function duringArrivals(lengthsMs: number[], count: () => number) {
    const counts = [];
    for (const ms of lengthsMs) {
      now += ms;
      noteConnection();
      await nextTurn();
      counts.push(count());
    }
    await nextTurn();
    return [...counts, count()];
  }
  const LENGTHS = [0, GIVE_WAY_MS - 1, 1, 1, 1];

  it('requests wait, but never for long', async () => {
    const started = crowd(new Starts(), 4 * STARTS_PER_TURN);
    const counts = await duringArrivals(LENGTHS, () => started.length / STARTS_PER_TURN);
    expect(counts).toEqual([1, 1, 2, 2, 2, 3]);
  });

  it("a caller's slices wait, but never for long", async () => {
    const turns = new Turns(10, true);
    let slices = 0;
    for (let count = 0; count < 3; count++) void turns.wait({ ms: 0 }, 10).then(() => slices++);
    expect(await duringArrivals(LENGTHS, () => slices)).toEqual([0, 0, 1, 1, 1, 2]);
  });
});
